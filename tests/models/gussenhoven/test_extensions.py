"""Our additions: fitting a tune to the voice, the neutral reading, and the speed limit."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from gussenhoven_helpers import MODEL, derive, peaks, targets
from helpers import CASES, MARIANNA, MARIANNA_WAV, contour, reported_by, utterance
from pytest import approx

import prosodyio
from prosodyio import ProsodyError
from prosodyio.core.migration import STRUCTURE_3


def steepest(f0):
    return np.abs(np.diff(12 * np.log2(f0.f0)) / np.diff(f0.times)).max()


def test_words_alone_take_a_tune():
    options = {"audio": CASES / "early_accent.wav", "speaker": "male"}
    f0 = contour(CASES / "early_accent.TextGrid", "gussenhoven", "@1=HL", **options)
    assert (f0.f0.max(), f0.f0[-1]) == approx((163.9, 71.1), abs=0.05)


def test_a_star_moves_to_leave_room_unless_startime_is_set():
    """The vowel runs from 200 to 260 ms, and a fall needs 90 ms."""
    source = "{(*HL m/200 a/60)}"

    def star(**settings):
        return next(ms for ms, tone, _ in targets(source, **settings) if tone == "H*")

    assert star() == star(STARTIME="auto") == 260 - 90
    assert star(STARTIME=50) == star(literal="yes") == 230


def final_rise_st(**settings):
    """In a narrow range, whose 30 % are less than a semitone."""
    options = {"model": MODEL, "tune": "a=HLH", "speaker": "slt", "parameters": settings}
    source = replace(utterance("a b"), compatibility=STRUCTURE_3)  # for slt's older values
    result = prosodyio.generate(source, **options)
    low, end = result.contour.at([1.0, 1.2])
    return 12 * np.log2(end / low), result.parameters


def test_a_final_rise_grows_to_4_semitones_unless_the_user_chooses():
    rise, reported = final_rise_st()
    assert (rise, reported["ENDRISE"]) == (approx(4), "auto")
    assert final_rise_st(N=reported["N"], W=reported["W"])[0] == approx(4)
    for settings in ({"ENDRISE": 30}, {"N": 1.17}, {"W": 1.6}, {"literal": "yes"}):
        assert final_rise_st(**settings)[0] < 1


def test_a_neutral_phrase_takes_1_4_downsteps_unless_da_or_downstep_is_set():
    def after(*steps):
        return approx([50 * 2.1 ** (1.6 * 0.7**step) for step in steps], abs=0.05)

    source, tune = utterance("a b c", phone=0.4), "a=neutral,HL b=HL c=HL"
    assert peaks(source, tune) == after(0, 0.7, 1.4)
    assert peaks(source, tune, da="auto", downstep="auto") == after(0, 0.7, 1.4)
    assert peaks(source, tune, literal="yes") == after(0, 0.7, 1.4)
    assert peaks(source, tune, da=0.7) == after(0, 1, 2)
    assert peaks(source, tune, downstep="none") == after(0, 0, 0)


@pytest.mark.parametrize(
    ("settings", "speed"),
    [({}, 120), ({"speed_limit": "auto", "FROMTIME": "auto"}, 120), ({"speed_limit": 150}, 150)],
)
def test_a_neutral_fall_takes_the_time_that_its_speed_needs(settings, speed):
    low, high = 50 * 2.1 ** (1 / 1.6), 50 * 2.1**1.6
    steepest_st = 2 * 12 / np.log(2) * (high - low) / ((high + low) / 2)
    peak, fallen = targets("a b", "a=neutral,HL", **settings)[2:4]
    assert fallen[0] - peak[0] == approx(1000 * steepest_st / speed, abs=1)


def test_a_neutral_fall_keeps_a_fromtime_that_is_set():
    peak, fallen = targets("a b", "a=neutral,HL", FROMTIME=100)[2:4]
    assert fallen[0] - peak[0] == 100


@pytest.mark.parametrize("speaker", ["male", "slt"])
@pytest.mark.parametrize("words", ["a b c, d e", "a b c?"])
def test_all_reported_values_together_give_the_same_contour(words, speaker):
    options = {"model": MODEL, "speaker": speaker}
    source = utterance(words, phone=0.05)
    first = prosodyio.generate(source, **options)
    again = prosodyio.generate(source, parameters=first.parameters, **options)
    assert again.contour.f0 == approx(first.contour.f0)


def test_undershoot_moves_only_unstarred_targets():
    source = "{(m a - *HL m a - *HL m a - m a n/200)}"
    assert steepest(derive(source).contour) > 200
    free, held = targets(source), targets(source, measure="undershoot")
    assert steepest(derive(source, measure="undershoot").contour) < 151
    assert [t for t in held if "*" in t[1] or t[1] == "L%"] == [
        t for t in free if "*" in t[1] or t[1] == "L%"
    ]


def test_shift_moves_the_star_away_from_the_wall():
    source = "{(m a - *HL m/150 a/60 n/20)}"
    free, moved = (derive(source, measure=m, speed_limit=300) for m in ("none", "shift"))
    assert (
        moved.contour.times[moved.contour.f0.argmax()]
        < free.contour.times[free.contour.f0.argmax()]
    )
    assert steepest(moved.contour) < 301


def test_stretch_lengthens_phones_where_timing_is_free():
    result = derive("{(*HLH j A n)}", measure="stretch")
    assert steepest(result.contour) < 151
    assert result.utterance.end > 0.22
    assert all(a.end == approx(b.start) for a, b in pairwise(result.utterance.phones))
    with pytest.raises(ProsodyError, match="recording fixes"):
        prosodyio.generate(
            MARIANNA,
            model="gussenhoven",
            speaker="male",
            audio=MARIANNA_WAV,
            parameters={"measure": "stretch", "speed_limit": 50},
        )


def test_a_speed_limit_that_cannot_be_kept_is_reported():
    def reported(limit):
        return reported_by(derive, utterance("a"), "a=HL", measure="shift", speed_limit=limit)

    assert "speed-limit-missed" in reported(20)
    assert "speed-limit-missed" not in reported(300)
