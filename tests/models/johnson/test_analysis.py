"""Johnson's analysis finds the tune, and an edit to its tiers changes one accent."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from helpers import CASES, LEMON, buzz, contour, labels, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import IntervalTier, Point, PointTier, ProsodyError, Track, Utterance
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.models import get_model
from prosodyio.models.analysis.weighted_f0 import WeightedF0
from prosodyio.models.base import Example, Tune
from prosodyio.models.config.settings import global_parameters
from prosodyio.models.johnson.analysis.heights import HeightFitter
from prosodyio.models.johnson.analysis.hypotheses import Edit, Ending, Hypothesis
from prosodyio.models.johnson.contour import Accent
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


def test_a_contour_of_the_literal_rules_gives_back_its_prominences():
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


def accents_of_a_bump(words, stress, size_st):
    """The accented syllables, where the middle one of three has a bump between two clear peaks."""
    names = f"M AA1 N M AA{stress} N M AA1 N".split()
    phones = [(round(0.2 * n, 1), round(0.2 * (n + 1), 1), name) for n, name in enumerate(names)]
    source = Utterance([IntervalTier("words", words), IntervalTier("phones", phones)], 0, 1.8)
    times, bump = np.arange(0, 1.8, 0.01), 100 * 2 ** (size_st / 12)
    f0 = np.interp(times, np.linspace(0, 1.8, 7), [100, 150, 100, bump, 100, 150, 100])
    # A ripple stands for the errors of natural speech, without which any accent would pay.
    f0 *= 2 ** (np.sin(2 * np.pi * 20 * times) / 12)
    model = get_model("johnson")
    parameters = global_parameters(model, None, None, None, {"": {"style": "spontaneous"}})
    example = Example(build_speech(source), Tune({}, "rules"), Track(times, f0))
    return sorted(model.analyze(example, parameters).tune.labels)


@pytest.mark.parametrize(
    ("words", "stress"),
    [
        ([(0, 0.6, "cats"), (0.6, 1.2, "and"), (1.2, 1.8, "dogs")], 1),
        ([(0, 1.2, "tomcats"), (1.2, 1.8, "sleep")], 2),
        ([(0, 1.2, "kittens"), (1.2, 1.8, "sleep")], 0),
    ],
    ids=["function word", "secondary stress", "unstressed"],
)
def test_the_stress_prior_asks_more_of_a_weak_syllable(words, stress):
    content = [(0, 0.6, "cats"), (0.6, 1.2, "chase"), (1.2, 1.8, "dogs")]
    assert accents_of_a_bump(content, 1, size_st=1.3) == [0, 1, 2]
    assert accents_of_a_bump(words, stress, size_st=1.3) == [0, 2]
    assert accents_of_a_bump(words, stress, size_st=5) == [0, 1, 2]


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
    assert "peak-without-accent" in reported_by(contour, fewer, None)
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


def test_a_long_phrase_is_searched_in_windows():
    words = [f"w{letter}" for letter in "abcdefghijklmnop"]
    tune = " ".join(f"{word}={value}" for word, value in zip(words[::3], [1, 1.2, 1] * 2))
    assert tune_of(analysed(" ".join(words), tune, {"style": "spontaneous"})) == tune


def test_the_reported_style_is_the_stored_one_and_changes_nothing(four):
    style, result = four
    assert "auto" not in result.parameters.values()
    again = prosodyio.generate(result.utterance)
    assert (again.parameters["style"], again.parameters["peak_pos"]) == (style, "auto")
    reported = {name: again.parameters[name] for name in ("style", "rise", "peak_pos")}
    assert contour(result.utterance, None, None, reported).f0 == approx(result.contour.f0)


@pytest.mark.parametrize("count", [3, 70])
def test_heights_are_recovered_in_a_stack_and_by_sparse_matrices(count):
    """Peaks of 150 and 130 Hz on a level of 100 Hz. 70 accents take the sparse path."""
    speech, peaks = build_speech(utterance("man " * count)), ([150, 130] * count)[:count]
    knots = [
        (0.6 * n + time, f0)
        for n, peak in enumerate(peaks)
        for time, f0 in ((0.14, 100), (0.3, peak), (0.46, 100))
    ]
    times = np.arange(0, 0.6 * count, 0.01)
    observed = WeightedF0(times, np.interp(times, *zip(*knots)), np.ones(len(times)))
    settings = {"": {"P1": 0.16, "P2": 0.16}}
    parameters = global_parameters(get_model("johnson"), None, None, None, settings)
    fitter = HeightFitter(speech, speech.phrases[0], observed, parameters)
    true = Hypothesis(tuple(Accent(n, is_step=False) for n in range(count)))
    hypotheses = [Hypothesis(), true, true.without_accent(1)]
    none, whole, fewer = fitter.fit_all(hypotheses)
    assert whole.peaks == approx(peaks, abs=0.1)
    assert [whole.plan.values[name] for name in ("prehead", "tail")] == approx([100, 100], abs=0.1)
    assert whole.error_st < fewer.error_st < none.error_st
    assert [fitter.fit(each).error_st for each in hypotheses] == approx(
        [none.error_st, whole.error_st, fewer.error_st]
    )


def test_an_edit_lapses_once_its_accent_has_gone():
    first, second, rise = Accent(0, True), Accent(2, False), Ending(frozenset({"rise"}), 6)
    move = Edit(remove=0, add=Accent(1, True), ending=rise)
    assert move.apply(Hypothesis((first, second))) == Hypothesis((Accent(1, True), second), rise)
    assert move.apply(Hypothesis((second,))) == Hypothesis((second,))
