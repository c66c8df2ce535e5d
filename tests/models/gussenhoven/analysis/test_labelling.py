"""Analysis finds the tune that was spoken."""

from dataclasses import replace

import numpy as np
import pytest
from gussenhoven_helpers import MODEL, TODI, TONES, analysed, names
from helpers import CASES, LEMON, LEMON_WAV, buzz, labels, utterance
from pytest import approx

import prosodyio


def test_rises_are_labelled_as_rises():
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


def test_a_trained_speakers_downstep_is_not_forced_on_the_recording():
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


def test_syllables_found_in_the_recording_will_do():
    full = prosodyio.read(LEMON)
    tune = "Molly=HL lemon=LH melon=HL"
    made = prosodyio.generate(full, model=MODEL, tune=tune, audio=LEMON_WAV)
    words = replace(full, tiers=[full.role("words")])
    found = labels(prosodyio.analyze(words, audio=made.sound(), model=MODEL), TODI)
    assert [label for label in found if "*" in label] == ["H*L", "L*H", "H*L"]


def test_a_long_phrase_may_go_far_without_an_accent():
    words = " ".join(f"b{'a' * count}" for count in range(1, 21))
    assert names(analysed("baa=HL", words=words)) == "HL"


@pytest.mark.parametrize("morpheme", ["narration", "delay", "half_completion"])
def test_the_search_works_under_a_morpheme_that_is_set(morpheme):
    settings = {morpheme: "yes"}
    result = analysed("be=HL bu=HL", settings, parameters=settings)
    assert names(result) == "HL HL"
    assert result.fit.r > 0.98
