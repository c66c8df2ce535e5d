"""Which source gives the stress, and stored stress that is the same on every machine."""

import subprocess
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import LEMON, SAMPLES, reported_by
from language_helpers import hide_dictionary, hide_espeak, needs_espeak, patterns, stresses, typed

import prosodyio
from prosodyio import IntervalTier, ProsodyError
from prosodyio.structure.build import build_speech
from prosodyio.structure.stress.assign import stress_source

HOTEL = "a=AH|hotel=HH OW T EH L"  # its vowels are equally long, so length stresses the first


FRENCH = "le=l ə|chocolat=ʃ ɔ k ɔ l a|est=ɛ|dans=d ɑ̃|la=l a|voiture=v w a t y ʁ"


@needs_espeak
def test_secondary_stress_and_the_source_are_given(monkeypatch):
    hide_dictionary(monkeypatch)
    speech = build_speech(typed("understand=AH N D ER S T AE N D", None, "arpabet"))
    assert [s.stress for s in speech.syllables] == [2, 0, 1]
    assert stress_source(speech).startswith("eSpeak NG 1.")


def test_a_name_that_espeak_misreads_is_stressed_as_festival_said_it():
    ours, festivals = (prosodyio.read(SAMPLES / f"marianna.{e}") for e in ("TextGrid", "utt"))
    assert build_speech(ours).words[0].stressed.index == 2
    assert build_speech(festivals).syllables[2].stress == 1


@needs_espeak
def test_espeak_serves_an_unknown_language_if_it_speaks_it():
    reported = reported_by(prosodyio.generate, LEMON, language="fi")
    assert "eSpeak NG" in reported["made-by-rule"].text
    reported = reported_by(prosodyio.generate, LEMON, language="zz")
    assert " zz" in reported["espeak-lacks-language"].text
    assert "vowel length" in reported["made-by-rule"].text
    assert stresses("ありがとう=a ɾ i g a t o", "ja") == "1000"  # by length


def test_without_espeak_the_note_names_vowel_length(monkeypatch):
    hide_espeak(monkeypatch)
    assert "vowel length" in reported_by(prosodyio.generate, LEMON)["made-by-rule"].text
    assert "stress from vowel length" in prosodyio.info(LEMON)


def test_a_file_with_stress_marks_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    reported = reported_by(prosodyio.generate, SAMPLES / "marianna.utt")
    assert not any("stress" in each.text for each in reported.diagnostics)


@needs_espeak
def test_agreement_with_the_lexicon_of_slt(data):
    hits = []
    for path in sorted((data / "corpora/arctic_slt/train").glob("*.utt"))[:120]:
        full = prosodyio.read(path)
        found = build_speech(replace(full, tiers=[full.role("words"), full.role("phones")]))
        lexicon = build_speech(full)
        longer = [word for word in found.words if word.content and len(word.syllables) > 1]
        hits += [bool(lexicon.syllable_at(word.stressed.middle).stress) for word in longer]
    assert sum(hits) / len(hits) >= 0.95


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
    assert ("old-stress-rules" in reported_by(make, "set", "design.toml")) == (version < 3)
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
