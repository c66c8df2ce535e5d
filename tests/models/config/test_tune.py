"""The tunes of single models, how a tune is read, and what is said of it."""

from pathlib import Path

import numpy as np
import pytest
from helpers import (
    CASES,
    LEMON,
    MARIANNA,
    MODELS,
    contour,
    labels,
    reported_by,
    utterance,
)
from pytest import approx
from tune_helpers import (
    MOLLY,
    case,
    english,
    every_model,
    st,
)

import prosodyio
from prosodyio import Point, PointTier
from prosodyio.structure.build import build_speech
from prosodyio.structure.sentences import phrase_type


@pytest.mark.parametrize(
    ("source", "tune"), [(MARIANNA, "Marianna=H marmalade=Hd"), (LEMON, "lemon=H")]
)
def test_rfc_starts_mid_range_and_declines(source, tune):
    f0, steeper = (contour(source, "rfc", tune, {"C.fall_amp": hz}) for hz in (15, 20))
    assert f0.f0[0] == 90 + 45 / 2 and np.mean(f0.f0 < 90.01) < 0.1
    assert steeper.at(0.95) < f0.at(0.95) - 1


def test_rfcs_downstep_is_a_ratio_that_never_runs_out():
    tune = "a=H " + " ".join(f"{word}=Hd" for word in "bcdefgh")
    f0 = contour(utterance("a b c d e f g h i"), "rfc", tune, {"C.fall_amp": 0})
    heights = f0.at(0.3 + 0.6 * np.arange(8)) - 112.5
    assert heights == approx(15 + 35 * 0.6 ** np.arange(8), abs=1)
    eight = case("eight_accents", "rfc")
    peaks = [eight.at(np.arange(0.2, 0.56, 0.005) + 0.36 * n).max() for n in range(8)]
    assert np.diff(peaks).max() < -1


def test_rfc_ends_a_lone_accent_low_and_can_rise_without_falling():
    assert case("one_accent", "rfc").at(0.95) == approx(90)
    assert contour(utterance("a b"), "rfc", "a=H b=Ch", {"C.fall_amp": 0}).at([0.3, 1.2]) == approx(
        162.5
    )


@pytest.mark.parametrize("model", ["sun", "boosted"])
def test_a_predictor_follows_an_accent_on_a_word(model):
    high, low, none = (
        st(case("plain", model, tune), 1.08) for tune in ("remain=H*", "remain=L*", "")
    )
    assert high - none == approx(3.5, abs=0.7) and low < none - 2


def test_a_trained_speakers_unmarked_statement_is_the_bare_prediction():
    bare = case("plain", "sun", None, {"literal": "yes"}, speaker="slt")
    assert np.allclose(case("plain", "sun", speaker="slt").f0, bare.f0)


def test_johnsons_rhythm_constant_moves_the_later_peaks():
    quick, slow = (case("two_phrases", "johnson", None, {"R": r}).at(0.835) for r in (0.08, 0.3))
    assert abs(quick - slow) > 2


def test_a_low_prominence_is_still_a_peak_and_is_said():
    arguments = "two_phrases", "johnson", "mana=1.5 mela=1 mona=1"
    assert case(*arguments).at(1.435) > 85 * 1.05
    assert "prominence-too-low" in reported_by(case, *arguments)


def test_a_paragraph_ends_in_a_pause_of_class_1a():
    text = (CASES / "paragraph.txt").read_text(encoding="utf-8") + "\n\nPridi."
    result = prosodyio.say(text, language="sl", model="dobnikar")
    assert labels(result, "dobnikar-units") == ["statement |1A", "statement |1A", "statement"]
    words = result.utterance.words
    assert 0.3 <= words[3].start - words[2].end <= 0.65


@pytest.mark.parametrize(
    ("model", "tune", "setting", "code"),
    [
        ("gussenhoven", "a=HL", {"speed_limit": 80}, "setting-no-effect"),
        ("gussenhoven", "a=HL", {"HALF": 40}, "setting-no-effect"),
        ("gussenhoven", "a=!LH b=LH", {}, "downstep-no-effect"),
        ("gussenhoven", "a=LH b=LH", {"downstep": "accentual"}, "setting-no-effect"),
        ("rfc", "a=H", {"late.rise_dur": 50}, "setting-no-effect"),
        ("rfc", "a=H b=L", {"b:H.rise_amp": 30}, "setting-no-effect"),
        ("dobnikar", "a=main", {"final.yesno": 5}, "setting-no-effect"),
    ],
)
def test_what_changes_nothing_is_said(model, tune, setting, code):
    text = reported_by(contour, utterance("a b"), model, tune, setting)[code].text
    assert all(name in text for name in setting)


def test_a_setting_that_counts_is_not_called_idle():
    settings = {"H.rise_amp": 30, "H.fall_amp": 50}
    assert "setting-no-effect" not in reported_by(contour, utterance("a b"), "rfc", "a=H", settings)


def test_keds_r_joins_the_syllable_before():
    speech = build_speech(prosodyio.read(CASES / "ked_mother.utt"))
    assert all(word.label for word in speech.words) and len(speech.phrases) == 1
    assert ["er", "r"] in [[phone.name for phone in s.phones[-2:]] for s in speech.syllables]


@every_model
def test_a_voices_own_event_is_a_plain_accent_and_nil_is_none(model):
    path = CASES / "italian_primaFW.utt"
    assert "primaFW" in reported_by(contour, path, model)["event-not-tobi"].text
    text = path.read_text(encoding="latin-1")
    Path("nil.utt").write_text(text.replace("name altreFW", "name nil"), encoding="latin-1")
    unknown = reported_by(contour, Path("nil.utt"), model).all("event-not-tobi")
    assert not any("nil" in each.text for each in unknown)


def test_the_size_of_a_final_rise_moves_nothing_else():
    small, large = (
        case("plain", "rfc", "Molly=H* nominee=H*,L-H%", {"B.rise_amp": size})
        for size in ("2st", "9st")
    )
    times = np.arange(0.2, 1.6, 0.01)
    assert small.at(times) == approx(large.at(times))


def test_an_abbreviation_ends_no_sentence():
    speech = build_speech(english("Why did Mr. Miller leave?"))
    assert [phrase_type(speech, phrase) for phrase in speech.phrases] == ["wh"]


def test_a_phrase_accent_waits_for_its_boundary_tone():
    apart = case("plain", "rfc", "Molly=H* remain=H- nominee=H%")
    assert apart.f0 == approx(case("plain", "rfc", "Molly=H* nominee=H-H%").f0)


@pytest.mark.parametrize("model", [name for name in MODELS if name != "dobnikar"])
def test_a_comma_without_an_edge_tone_ends_no_phrase(model):
    pitch = st(contour(LEMON, model, "Molly=H* morning=L-L%"), np.arange(0.9, 2.8, 0.01))
    assert np.ptp(pitch) < 2.2 and np.diff(pitch).max() < 0.01


@pytest.mark.parametrize(
    ("model", "tiny"),
    [("rfc", {"H.amp": "1st"}), ("dobnikar", {"Aa": 2, "Ap": 0}), ("johnson", {"peak": 115})],
)
def test_a_tiny_accent_is_said(model, tiny):
    arguments = contour, MARIANNA, model, "marmalade=H*,L-L%"
    assert "accent-small" in reported_by(*arguments, tiny)
    assert "accent-small" not in reported_by(*arguments)


def test_a_point_past_its_stressed_syllable_is_said():
    source = prosodyio.read(MOLLY).with_tiers([PointTier("tones", [Point(1.6, "L+H*")])])
    assert "@8" in reported_by(contour, source, "rfc")["accent-on-unstressed"].text


@pytest.mark.parametrize(
    ("model", "tune", "code", "named"),
    [
        ("momel", "a=H* b=!H*,H-H%", "nearest-tone", "!H* H-H%"),
        ("momel", "b=L*+H,H-H%", "nearest-tone", "L*+H H-H%"),
        ("gussenhoven", "b=L*,!H-L%", "nearest-tone", "!H-L%"),
        ("gussenhoven", "b=H*,H%", "labels-not-tobi", "gussenhoven"),
        ("johnson", "b=!H*", "nearest-tone", "!H*"),
        ("rfc", "a=%H,H*", "high-start-dropped", "%H"),
    ],
)
def test_a_tune_that_is_taken_for_another_is_said(model, tune, code, named):
    assert named in reported_by(contour, utterance("a b"), model, tune)[code].text


@pytest.mark.parametrize(
    "tune", ["a=H, b=H,B", "a = H b = H, B", "a =H, b = H,B,", "a= H,b=H, B", "@1=H,@2=H,B"]
)
def test_spaces_and_commas_in_a_tune(tune):
    source = utterance("a b")
    assert contour(source, "rfc", tune).f0 == approx(contour(source, "rfc", "a=H b=H,B").f0)


@pytest.mark.parametrize("label", ["H*", "!H*", "L+H*"])
def test_an_accents_own_amp_is_its_size_whatever_its_label(label):
    made = contour(utterance("a b c d"), "rfc", f"a=H* c={label}", {"c:H.amp": 40, "C.fall_amp": 0})
    assert made.at(np.linspace(1.2, 1.8, 121)).max() - made.at(0.8) == approx(40, abs=1)


def test_a_peak_that_leaves_no_room_for_its_fall_is_said():
    def reported(ms):
        tune, settings = "lemon=H*,L-L% morning=H*,L-L%", {"lemon:H.peak_pos": f"{ms}ms"}
        return reported_by(prosodyio.generate, LEMON, tune=tune, parameters=settings)

    assert not [code for code in reported(150).codes if code.startswith(("fall", "accent", "end"))]
    assert "fall-inaudible" in reported(310) and "peak-held" in reported(400)
