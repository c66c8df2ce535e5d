"""ToBI tunes have their shapes in every model."""

import itertools

import numpy as np
import pytest
from helpers import (
    contour,
    reported_by,
    utterance,
)
from pytest import approx
from tune_helpers import (
    ACCENTS,
    ENDINGS,
    MOLLY,
    case,
    english,
    every_model,
    st,
)

import prosodyio
from prosodyio import ProsodyError


@every_model
@pytest.mark.parametrize("name", ["H_LL", "H_HH", "LH_LL", "mid_LH"])
def test_a_tune_in_tobi_is_what_a_tier_gives(model, name):
    tune = {
        "H_LL": "Molly=H* nominee=H*,L-L%",
        "H_HH": "Molly=H* nominee=H*H-H%",
        "LH_LL": "Molly=H* nominee=L+H*,L-,L%",
        "mid_LH": "Molly=H*,L-H% nominee=H*,L-L%",
    }[name]
    assert contour(MOLLY, model, tune).f0 == approx(case(f"tobi_{name}", model).f0)


@pytest.mark.parametrize("model", ["rfc", "boosted", "sun"])
def test_all_16_tunes_differ(model):
    times = np.arange(1.25, 1.83, 0.01)
    tunes = [f"nominee={accent},{ending}" for accent in ACCENTS for ending in ENDINGS]
    pitches = {tune: st(contour(MOLLY, model, tune), times) for tune in tunes}
    for one, other in itertools.combinations(tunes, 2):
        assert (np.abs(pitches[one] - pitches[other]) > 1.5).sum() >= 4, (one, other)


@pytest.mark.parametrize("model", ["rfc", "gussenhoven", "johnson", "sun", "boosted", "momel"])
def test_the_shapes_of_the_endings(model):
    def after_the_peak(ending):
        f0 = contour(english("the the man the the the"), model, f"man=H* @6={ending}")
        return st(f0, np.arange(0.75, 1.8, 0.01))

    low, rise, level, high = map(after_the_peak, ENDINGS)
    assert low[45:].max() < low[0] - 4 and low[-1] <= low[45:].min() + 0.01
    assert rise[45:70].max() < rise[0] - 4 and rise[-1] > rise[45:].min() + 3
    assert np.ptp(level) < 0.3
    assert high.min() > high[0] - 0.3 and high[-1] > high[0] + 2


@pytest.mark.parametrize("model", ["rfc", "gussenhoven", "sun", "boosted", "momel"])
def test_a_mid_level_lies_between_low_and_high(model):
    low, mid, high = (
        st(contour(english("the man the the the"), model, f"man=H* @5={ending}"), [1.2, 1.49])
        for ending in ("L-L%", "!H-L%", "H-L%")
    )
    assert mid[0] == approx(mid[1], abs=0.1) and low[1] + 2 < mid[1] < high[1] - 2


@pytest.mark.parametrize("model", ["rfc", "sun", "boosted", "momel"])
def test_the_shapes_of_the_accents(model):
    times = np.arange(0.45, 1.3, 0.005)  # the syllable is from 0.6 to 0.9 s, its vowel from 0.7

    def shape(accent):
        pitch = st(contour(english("the the man the the"), model, f"man={accent}"), times)
        return pitch, times[pitch.argmax()]

    (plain, early), (low, _), (scooped, late), (trailing, after) = map(shape, ACCENTS)
    assert 0.6 < early < late <= 0.9 < after
    assert scooped[:50].min() < plain[:50].min() - 1.5
    assert low[55:65].max() < plain[0] - 1.5 and trailing[55:60].max() < plain[0] - 1.5


@every_model
def test_downstep_is_lower_than_the_last_high(model):
    peaks = st(case("tobi_downstep", model), [0.235, 0.635, 1.035])
    assert np.diff(peaks).max() < -0.7


@pytest.mark.parametrize("model", ["rfc", "sun", "boosted", "momel"])
def test_the_three_downstepped_accents_differ_before_their_syllable(model):
    source, times = english("man the the the moon the"), np.arange(1.05, 1.33, 0.01)
    plain, scooped, stepped = (
        st(contour(source, model, f"man=H* moon={tone}"), times)
        for tone in ("!H*", "L+!H*", "H+!H*")
    )
    assert (plain - scooped).max() > 1.5 and (stepped - plain).max() > 1.5


@every_model
def test_an_edge_tone_ends_a_phrase_without_a_pause(model):
    low, rise, unbroken = (case(f"tobi_{name}", model) for name in ("mid_LL", "mid_LH", "H_LL"))
    assert st(rise, 0.555) > st(low, 0.555) + 2.5 and st(low, 0.555) < st(unbroken, 0.555) - 2
    assert st(low, 0.8) > st(low, 0.555) + 1.5  # the next phrase starts afresh


def test_gussenhoven_says_low_falls_and_delayed_peaks():
    assert case("tobi_low_fall", "gussenhoven").f0.max() == approx(109, abs=0.1)
    scoop = case("tobi_scoop", "gussenhoven")
    assert scoop.at([1.035, 1.135, 1.5]) == approx([79.5, 163.9, 71.1], abs=0.1)


@pytest.mark.parametrize(
    ("model", "tune"),
    [("gussenhoven", "a=L+H* b=L+H*"), ("johnson", "a=L* b=L*"), ("dobnikar", "a=L+H* b=L+H*")],
)
def test_the_nearest_tune_is_said_once(model, tune):
    assert len(reported_by(contour, utterance("a b"), model, tune).all("nearest-tone")) == 1


def test_a_missing_edge_tone_follows_the_punctuation():
    assert "H-H%" in reported_by(case, "question", "rfc", "nominee=L*")["ending-by-rule"].text
    assert case("question", "rfc", "nominee=L*").f0 == approx(
        case("plain", "rfc", "nominee=L*,H-H%").f0
    )


@pytest.mark.parametrize(
    ("tune", "message"),
    [
        ("a=Hl b=L-H%", "mixes rfc's 'Hl' with ToBI's 'L-H%'"),
        ("a=H*,L*", "has the accents"),
        ("a=H*,L-L%,H-H%", "has the edge tones"),
        ("a=m", "no label 'm'"),
    ],
)
def test_a_muddled_tune_is_refused(tune, message):
    with pytest.raises(ProsodyError, match=message):
        contour(utterance("a b"), "rfc", tune)


@every_model
@pytest.mark.parametrize(
    "tune", [None, "lemons=L+H*,L-H% melons=H+!H*,H-L%", "want=L*+H lemons=!H*,!H- melons=L*"]
)
def test_the_written_tiers_give_the_contour_again(model, tune):
    first = prosodyio.generate(
        english("Well, do you want lemons or melons?"), model=model, tune=tune
    )
    again = prosodyio.generate(prosodyio.dumps(first, "textgrid"), model=model, language="en")
    assert again.track().f0 == approx(first.track().f0, abs=0.01)
