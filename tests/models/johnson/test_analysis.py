"""Johnson's analysis finds the tune, and an edit to its tiers changes one accent."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from helpers import CASES, LEMON, buzz, contour, labels, notes_of, utterance
from pytest import approx

import prosodyio
from prosodyio import Point, PointTier, ProsodyError, Track
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.models import get_model
from prosodyio.models.base import Example, Tune
from prosodyio.models.config.settings import global_parameters
from prosodyio.structure.build import build_speech

WORDS, TUNE = "k l m n p q r s", "l=1 n=1.2 q=0.9 s=1.1"
PEAKS = [0.9, 2.1, 3.3, 4.5]
STYLES = ["read", "spontaneous"]


def analysed(words, tune, settings, **options):
    source = utterance(words)
    made = contour(source, "johnson", tune, settings)
    audio = buzz("made.wav", [*made.times, source.end], [*made.f0, made.f0[-1]])
    return prosodyio.analyze(source, audio=audio, model="johnson", **options)


def tune_of(result):
    """Each label under the start of its word; numbers to one decimal."""
    found = {}
    for time, text in result.utterance.tier("johnson-tones"):
        word = next(word for word in result.utterance.words if word.start < time <= word.end + 1e-6)
        for label in text.split(","):
            spelt = f"{round(float(label), 1):g}" if label[0].isdigit() else label
            found.setdefault(word.label.strip(",."), []).append(spelt)
    return " ".join(f"{word}={','.join(given)}" for word, given in found.items())


def edited(result, tier, number, label, time=None):
    """The utterance with one point changed, or with None deleted."""
    points = list(result.utterance.tier(tier))
    points[number : number + 1] = [Point(time or points[number].time, label)] if label else []
    return result.utterance.with_tiers([PointTier(tier, points)])


@pytest.fixture(scope="module", params=STYLES)
def four(request, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, collect_diagnostics():
        patch.chdir(tmp_path_factory.mktemp("four"))
        return request.param, analysed(WORDS, TUNE, {"style": request.param})


def test_accents_and_style_are_found(four):
    style, result = four
    assert (result.parameters["style"], tune_of(result)) == (style, TUNE)


@pytest.mark.parametrize(
    ("tune", "style"),
    [
        ("k=1 m=1 p=rise", "spontaneous"),
        ("k=1 m=1 p=continuation", "read"),
        ("k=1 m=1.2 p=high", "spontaneous"),
        ("k=1 l=1 m=0.9,step n=1 p=0.9", "spontaneous"),
    ],
)
def test_endings_and_shapes_are_found(tune, style):
    assert tune_of(analysed("k l m n p", tune, {"style": style})) == tune


def test_the_phrases_of_a_sentence_are_compared():
    tune = "k=1 m=1 n=1.2 q=1"
    assert tune_of(analysed("k l m, n p q.", tune, {"style": "spontaneous"})) == tune


def test_a_given_tune_and_style_are_kept():
    options = {"tune": "l=1,| n=1,peak q=1", "parameters": {"style": "read"}}
    source, made = utterance(WORDS), contour(utterance(WORDS), "johnson", TUNE)
    audio = buzz("a.wav", made.times, made.f0)
    result = prosodyio.analyze(source, audio=audio, model="johnson", **options)
    written = [text.lstrip("0123456789.") for text in labels(result, "johnson-tones")]
    assert (result.parameters["style"], written) == ("read", ["", "|", ",peak", ""])


def test_the_papers_own_contours():
    result = prosodyio.analyze(
        CASES / "two_phrases.TextGrid", audio=CASES / "spont.wav", model="johnson"
    )
    assert result.parameters["style"] == "spontaneous"
    found = [float(label) for label in labels(result, "johnson-tones")]
    assert len(found) == 6 and found[:3] == approx([1, 1.2, 0.9], abs=0.01)


def test_a_blip_after_a_consonant_is_no_accent():
    result = prosodyio.analyze(CASES / "no_accents.TextGrid", model="johnson")
    assert labels(result, "johnson-tones") == []
    assert prosodyio.generate(result.utterance).contour.at([0.2, 2.19]) == approx([197, 168], abs=2)


@pytest.mark.parametrize("number", range(4))
def test_a_label_moves_its_own_peak_only(four, number):
    _, result = four
    higher = 1.1 * float(labels(result, "johnson-tones")[number])
    f0 = contour(edited(result, "johnson-tones", number, f"{higher:g}"), None)
    ratios = f0.at(PEAKS) / result.contour.at(PEAKS)
    assert ratios[number] == approx(1.1, abs=0.03)  # exactly so with segments of R
    assert np.delete(ratios, number) == approx(1)


def test_a_height_moves_its_own_peak_only(four):
    _, result = four
    f0 = contour(edited(result, "johnson-peaks", 1, "f0=200Hz"), None)
    before = result.contour.at(PEAKS)
    assert f0.at(PEAKS) == approx([before[0], 200, *before[2:]])
    first = contour(result.utterance, None, None, {"peak": 170})
    assert first.at(PEAKS) == approx([170, *before[1:]])


def test_a_peak_can_be_dragged_deleted_or_added(four):
    _, result = four
    before, label = result.contour.at(PEAKS), labels(result, "johnson-peaks")[1]
    assert contour(edited(result, "johnson-peaks", 1, label, 2.2), None).at(2.2) == approx(
        before[1]
    )
    assert contour(result.utterance, None, None, {"n:peak_pos": 1}).at(2.2) == approx(before[1])
    fewer = edited(result, "johnson-tones", 1, None)
    assert contour(fewer, None).at(PEAKS[2:]) == approx(before[2:])
    assert "this peak was left out" in notes_of(contour, fewer, None)
    tones = PointTier("johnson-tones", [Point(0.3, "1"), *result.utterance.tier("johnson-tones")])
    more = contour(result.utterance.with_tiers([tones]), None)
    assert more.at([0.3, *PEAKS]) == approx([before[0], *before])


@pytest.mark.parametrize("label", ["f0=high", "180", "f0=180 prominence=0", "f0=180 hight=1"])
def test_a_bad_peak_is_refused(four, label):
    with pytest.raises(ProsodyError, match=r"tier johnson-peaks at 2\.1"):
        contour(edited(four[1], "johnson-peaks", 1, label), None)


def test_a_tune_or_a_speaker_replaces_the_peaks(four):
    source = four[1].utterance
    for options in ({"tune": "l=1 n=1"}, {"speaker": "female"}):
        assert prosodyio.generate(source, **options).utterance.tier("johnson-peaks") is None
    assert contour(source, None, speaker="female").at(0.9) > 200


def test_analysis_writes_the_ppu_of_its_contour():
    result = prosodyio.analyze(LEMON, model="johnson")
    again = prosodyio.generate(result.utterance)
    for tier in ("johnson-ppu", "johnson-segments"):
        assert labels(result, tier) == labels(again, tier) != []


def test_a_long_phrase_is_fitted_in_little_memory():
    model, source = get_model("johnson"), utterance(" ".join(["man"] * 70), 0.2)
    given = [1, 1.2, 1, 0.9, 1.1] * 14
    tune = " ".join(f"@{n + 1}={value}" for n, value in enumerate(given))
    made, times = contour(source, "johnson", tune, {"style": "spontaneous"}), np.arange(0, 42, 0.01)
    ones = Tune({n: ["1"] for n in range(70)}, "tune")
    example = Example(build_speech(source), ones, Track(times, made.at(times)))
    settings = {"": {"style": "spontaneous", "peak_pos": 0.5}}
    parameters = global_parameters(model, None, None, None, settings)
    found = model.analyze(example, parameters).tune.labels
    assert [float(found[n][0]) for n in range(70)] == approx(given, abs=0.01)
    tracemalloc.start()
    model.analyze(example, replace(parameters, given=frozenset(model.declared)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4200 * 72 * 8  # bytes: less than one matrix of frames by heights


def test_a_long_phrase_is_searched_in_turns():
    words = [f"w{letter}" for letter in "abcdefghijklmnop"]
    tune = " ".join(f"{word}={value}" for word, value in zip(words[::3], [1, 1.2, 1] * 2))
    assert tune_of(analysed(" ".join(words), tune, {"style": "spontaneous"})) == tune


def test_a_low_prominence_from_a_wide_voice_suits_any_speaker():
    tones = PointTier("johnson-tones", [Point(0.3, "1"), Point(0.9, "0.3")])
    source = utterance("a b").with_tiers([tones])
    assert contour(source, None).at(0.9) == approx(85 * 2 ** (1 / 12))
    assert "raised to a small peak" in notes_of(contour, source, None)


def test_training_fits_the_continuation_and_fixed_lengths():
    model, true = get_model("johnson"), {"continuation": 1.5, "P1": 0.1, "P2": 0.12}
    held = {"style": "spontaneous", "phrasing": "all", "R": 0.16, "peak_pos": 0.5}
    made = prosodyio.generate(
        utterance("k l m"), model="johnson", tune="k=1 l=1.1 m=continuation", parameters=true | held
    )
    times, tune = np.arange(0, 1.8, 0.005), Tune({}, "tier")
    example = Example(build_speech(made.utterance), tune, Track(times, made.contour.at(times)))
    start = global_parameters(model, None, None, None, {"": held})
    values, _ = model.train([example], start, lambda done: None)
    assert {name: values[name] for name in true} == approx(true, rel=0.05)
