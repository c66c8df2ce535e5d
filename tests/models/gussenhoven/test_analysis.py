"""gussenhoven's analysis finds the tune that was spoken, in tiers that can be edited."""

import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import CASES, LEMON, LEMON_WAV, buzz, contour, labels, notes_of, utterance
from pytest import approx

import prosodyio
from prosodyio import Contour, ProsodyError
from prosodyio.core.contour import stylise
from prosodyio.core.fields import read_fields
from prosodyio.core.utterance import drop_tiers

MODEL, TONES, TODI = "gussenhoven", "gussenhoven-tones", "gussenhoven-todi"
WORDS = "ba be bi bo bu by"  # word k has its vowel's middle at 0.6 k + 0.3 s


def spoken(tune, settings=None, words=WORDS):
    """Words, and a sawtooth that has their tune."""
    source = utterance(words)
    made = contour(source, MODEL, tune, settings)
    return source, buzz("made.wav", [*made.times, source.end + 0.01], [*made.f0, made.f0[-1]])


def analysed(tune, settings=None, words=WORDS, **options):
    source, audio = spoken(tune, settings, words)
    return prosodyio.analyze(source, audio=audio, model=MODEL, **options)


def names(result):
    return " ".join(read_fields(label)[0][0] for label in labels(result, TONES))


def numbers(result, name):
    fields = [read_fields(label)[1] for label in labels(result, TONES)]
    return [float(own[name]) for own in fields if name in own]


def edited(result, tier, place, change):
    source = getattr(result, "utterance", result)
    items = list(source.tier(tier).items)
    items[place] = items[place]._replace(label=change(items[place].label))
    return source.with_tiers([replace(source.tier(tier), items=items)])


def test_rises_are_heard_as_rises():
    source, audio = CASES / "two_phrases.TextGrid", CASES / "rises.wav"
    result = prosodyio.analyze(source, audio=audio, model=MODEL)
    assert names(result) == "LH LH HLH HL LH"
    times = [point.time for point in result.utterance.tier(TONES).items]
    assert np.floor(np.array(times) / 0.1) == approx([2, 8, 14, 23, 35], abs=1)
    assert " ".join(labels(result, TODI)) == "%L L*H L*H H*L H% %L H*L L*H H%"
    assert result.fit.r > 0.99


def test_a_falling_line_with_blips_has_no_accents():
    source, audio = CASES / "no_accents.TextGrid", CASES / "no_accents.wav"
    result = prosodyio.analyze(source, audio=audio, model=MODEL)
    assert labels(result, TONES) == []
    assert labels(result, TODI) == ["%L", "L%"]
    assert prosodyio.generate(result.utterance).contour.f0 == approx(result.contour.f0)


@pytest.mark.parametrize("end", [150, 100])
def test_a_level_or_sinking_word_has_no_accent(end):
    audio = buzz("line.wav", [0, 1.2], [150, end])
    result = prosodyio.analyze(utterance("ba be"), audio=audio, model=MODEL)
    assert not any("*" in label for label in labels(result, TODI))


def test_a_speakers_habit_of_downstep_is_not_forced_on_the_recording():
    assert labels(analysed("be=HL bu=HL", speaker="slt"), TODI) == ["%L", "H*L", "H*L", "L%"]


@pytest.mark.parametrize(
    ("tune", "tones", "todi"),
    [
        ("be=HLH bo=HLH by=HL", "HLH HLH HL", "%L H*LH H*LH H*L L%"),
        ("ba=!HL bi=HL bu=HL", "downstep HL HL HL", "%L H*L !H*L !H*L L%"),
        ("be=@HL bu=HL", "delay HL HL", "%L L*HL L*HL L%"),
        ("ba=%L be=H* bu=!H*L by=L%", "H* !H*L", "%L H* !H*L L%"),
        ("ba=H*L bi=L*H bu=H*L by=H%", "HL L*H HLH", "%L H*L L*H H*L H%"),
        ("ba=%H bo=H*L by=L%", "%H HL L%", "%H H*L L%"),
        ("ba=%L bi=H* by=%", "H* %", "%L H* %"),
        ("bu=H*L by=%", "HL %", "%L H*L %"),
    ],
)
def test_the_tune_comes_back_in_both_notations(tune, tones, todi):
    result = analysed(tune, {"da": 0.8})
    assert (names(result), " ".join(labels(result, TODI))) == (tones, todi)
    assert result.fit.r > 0.98


def test_heard_syllables_will_do():
    full = prosodyio.read(LEMON)
    tune = "Molly=HL lemon=LH melon=HL"
    made = prosodyio.generate(full, model=MODEL, tune=tune, audio=LEMON_WAV)
    words = replace(full, tiers=[full.role("words")])
    found = labels(prosodyio.analyze(words, audio=made.sound(), model=MODEL), TODI)
    assert [label for label in found if "*" in label] == ["H*L", "L*H", "H*L"]


def test_a_long_phrase_may_go_far_without_an_accent():
    words = " ".join(f"b{'a' * count}" for count in range(1, 21))
    assert names(analysed("baa=HL", words=words)) == "HL"


def test_each_accent_gets_its_own_height_and_timing():
    result = analysed("ba=HL bi=HL bu=HL", {"bi:high": 120, "bu:STARTIME": 90})
    first, second, third = numbers(result, "high")
    assert (second / first, third / first) == approx((1.2, 1), abs=0.04)
    assert numbers(result, "STARTIME") == approx([50, 50, 90], abs=6)


def test_a_given_tune_and_given_numbers_are_kept():
    settings = {"STARTIME": 30, "bu:high": 77}
    source, audio = spoken("be=HL bu=HL")
    result = prosodyio.analyze(
        source, audio=audio, model=MODEL, tune="ba=LH bu=HL", parameters=settings
    )
    assert names(result) == "LH HL"
    assert (result.parameters["STARTIME"], numbers(result, "STARTIME")) == (30, [])
    assert numbers(result, "high")[1] == 77


@pytest.mark.parametrize("morpheme", ["narration", "delay", "half_completion"])
def test_the_search_works_under_a_morpheme_that_is_set(morpheme):
    settings = {morpheme: "yes"}
    result = analysed("be=HL bu=HL", settings, parameters=settings)
    assert names(result) == "HL HL"
    assert result.fit.r > 0.98


def test_high_low_steps_and_lead_by_the_papers_formula():
    low, high, twice = (50 * 2.1**power for power in (1 / 1.6, 1.6, 1.6 * 0.7**2))
    settings = {"ba:high": 50, "ba:lead": 200, "bi:low": 20, "bu:steps": 2}
    made = contour(utterance(WORDS), MODEL, "ba=H*L bi=L*H bu=!H*L", settings)
    start = 0.9 * (low + 0.35 * (high - low))
    expected = [start, (low + high) / 2, low + 0.2 * (high - low), twice]
    assert made.at([0.1, 0.3, 1.5, 2.7]) == approx(expected, abs=0.01)


@pytest.mark.parametrize("tune", ["ba=HL be=HL bi=HL bo=HL by=HL", "ba=!HL be=HL bi=HL bo=HL"])
@pytest.mark.parametrize(
    "change",
    [
        lambda label: label.replace("HL", "LH"),
        lambda label: re.sub(r"high=\d+", "high=150", label),
        lambda label: "",
    ],
)
def test_an_edit_changes_one_accent_smoothly(tune, change):
    result = analysed(tune, {"da": 0.8})
    place = [point.time for point in result.utterance.tier(TONES).items].index(approx(0.9))
    times = np.arange(0, 3.6, 0.005)
    after = prosodyio.generate(edited(result, TONES, place, change)).contour.at(times)
    moved = 12 * np.log2(after / result.contour.at(times))
    assert np.abs(moved).max() > 1.5
    assert moved[(times < 0.28) | (times > 1.52)] == approx(0, abs=1e-6)
    assert np.abs(np.diff(12 * np.log2(after))).max() < 1.6


def test_the_tones_count_and_no_edit_passes_in_silence():
    result = analysed("be=HL bu=HL")
    assert TODI not in notes_of(prosodyio.generate, result.utterance)

    in_todi = edited(result, TODI, 1, lambda label: "L*H")
    assert f"has 'L*H' at 0.900 s, where the tune has H*L; {TONES} counts" in notes_of(
        prosodyio.generate, in_todi
    )
    assert f"{TONES} counts" in notes_of(prosodyio.analyze, in_todi, audio="made.wav", model=MODEL)
    assert prosodyio.generate(in_todi).contour.f0 == approx(result.contour.f0)

    alone = drop_tiers(in_todi, [TONES])
    assert f"the labels come from the tier {TODI}" in notes_of(prosodyio.generate, alone)
    assert prosodyio.generate(alone).contour.at(0.9) == approx(79.5, abs=2)
    assert names(prosodyio.analyze(alone, audio="made.wav", model=MODEL)) == "%L L*H H*L L%"
    with pytest.raises(ProsodyError, match=f"{TODI}.* at 0.900 s"):
        prosodyio.generate(edited(alone, TODI, 1, lambda label: "X*"))

    in_tones = edited(result, TONES, 0, lambda label: "LH")
    assert labels(prosodyio.generate(in_tones), TODI) == ["%L", "L*H", "H*L", "L%"]


def test_a_second_analysis_keeps_the_labels_and_fits_the_numbers_anew():
    result = analysed("ba=HL bi=HL bu=HL")
    spoilt = edited(result, TONES, 1, lambda label: "HLH high=20 STARTIME=0")
    again = prosodyio.analyze(spoilt, audio="made.wav", model=MODEL)
    assert names(again) == "HL HLH HL"
    assert again.contour.at(1.5) > 130


def test_a_long_regular_contour_is_stylised_within_its_tolerance():
    times = np.arange(0, 100, 0.005)
    wavy = Contour(times, 150 + 40 * np.sin(10 * times))
    at, f0 = stylise(wavy, [(0, times[-1])], 10)
    assert np.abs(1200 * np.log2(np.interp(times, at, f0) / wavy.f0)).max() < 10.1
    assert len(at) < len(times) / 5
    line = Contour(times, 100 + times)
    assert len(stylise(line, [(0, times[-1])], 1)[0]) == 2
