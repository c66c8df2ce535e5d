"""Designs and analysed tiers give the same contour on every machine."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import notes_of, utterance
from language_helpers import hide_espeak, needs_espeak, patterns, typed

import prosodyio
from prosodyio import IntervalTier, ProsodyError
from prosodyio.structure.build import build_speech

HOTEL = "a=AH|hotel=HH OW T EH L"  # its vowels are equally long, so length stresses the first
FRENCH = "le=l ə|chocolat=ʃ ɔ k ɔ l a|est=ɛ|dans=d ɑ̃|la=l a|voiture=v w a t y ʁ"


def make(folder, source="in.TextGrid"):
    """The design's recording, and the bytes of the sound."""
    options = {} if source.endswith("toml") else {"engine": "hum", "vary": {"H.rise_amp": [30]}}
    prosodyio.stimuli(source, folder, jobs=1, **options)
    design = tomllib.loads(Path(folder, "design.toml").read_text(encoding="utf-8"))
    return design["recording"][0], Path(folder, "in_01.wav").read_bytes()


@needs_espeak
def test_a_design_gives_the_same_stimuli_with_and_without_espeak(monkeypatch):
    prosodyio.write(typed(HOTEL), "in.TextGrid")
    looked_up = make("with")
    with monkeypatch.context() as patch:
        hide_espeak(patch)
        by_length = make("without")
        assert make("again", "with/design.toml") == looked_up
    assert make("also", "without/design.toml") == by_length
    assert by_length[1] != looked_up[1]
    assert (by_length[0]["stress"], by_length[0]["stresses"]) == ("vowel length", "hotel=10")
    assert looked_up[0]["stresses"] == "hotel=01"
    assert "Word stress was taken from the CMU dictionary" in Path("again/index.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("text", ["a=AH|motel=M OW T EH L", f"{HOTEL}|lobby=L AA B IY"])
def test_a_design_refuses_other_words(text):
    prosodyio.write(typed(HOTEL), "in.TextGrid")
    make("set")
    prosodyio.write(typed(text), "in.TextGrid")
    with pytest.raises(ProsodyError, match="delete them to have the stress found again"):
        make("again", "set/design.toml")
    assert not Path("again").exists()


@pytest.mark.parametrize(("version", "vowel"), [(1, 0.35), (2, 0.35), (3, 0.75)])
def test_old_designs_keep_stress_by_length(version, vowel):
    prosodyio.write(typed(FRENCH), "in.TextGrid")
    Path("design.toml").write_text(
        f'version = {version}\nengine = "hum"\n[[recording]]\nlabels = "in.TextGrid"\n'
        'tune = "chocolat=H"\n[vary]\n"H.rise_amp" = [60]\n'
    )
    said = notes_of(make, "set", "design.toml")
    assert ("version to 3" in said) == (version < 3)
    (row,) = prosodyio.stimuli("set/design.toml", "again")
    assert row["intended_peak_s"] == pytest.approx(vowel, abs=0.1)


@pytest.mark.parametrize(
    ("version", "language", "stress"),
    [(1, "sl", "0 100 1 1 1 10"), (2, "sl", "0 100 1 1 1 10"), (3, "fr", "0 001 0 0 0 01")],
)
def test_old_analysed_tiers_keep_their_language_and_stress(version, language, stress):
    settings = IntervalTier("johnson-settings", [(0, 1, f"version={version}")])
    source = typed(FRENCH).with_tiers([settings])
    speech = build_speech(source)
    assert (speech.language.name, patterns(speech)) == (language, stress)
    revoiced = prosodyio.generate(source, speaker="female").utterance  # which drops the tier
    assert patterns(build_speech(revoiced)) == stress


def test_old_analysed_tiers_take_no_punctuation_from_sentences():
    source = utterance("you go", utterances=[(0, 1.2, "You go?")])
    old = [*source.tiers, IntervalTier("johnson-settings", [(0, 1, "version=2")])]
    assert build_speech(source).has_question
    assert not build_speech(replace(source, tiers=old)).has_question
