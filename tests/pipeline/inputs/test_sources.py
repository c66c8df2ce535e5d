"""Questions stay questions, and guesses are said, by whichever way the words arrive."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import LEMON, LEMON_WAV, MARIANNA, MARIANNA_WAV, labels, reported_by
from language_helpers import needs_espeak, typed
from pytest import approx

import prosodyio
from prosodyio import Interval, IntervalTier
from prosodyio.core.migration import STRUCTURE_2
from prosodyio.structure.build import build_speech

QUESTION = "Marianna made the marmalade?"


def rises(source, **options):
    """Whether the last syllable of "marmalade" ends over 2 semitones above its stressed one."""
    contour = prosodyio.generate(source, speaker="male", **options).contour
    return contour.at(1.72) > 1.12 * contour.at(1.25)


def bare_words():
    return [w._replace(label=w.label.rstrip(".")) for w in prosodyio.read(MARIANNA).words]


def without_punctuation():
    return prosodyio.read(MARIANNA).with_tiers([IntervalTier("words", bare_words())])


def test_a_recording_takes_the_punctuation_of_its_transcript():
    shutil.copy(MARIANNA_WAV, "a.wav")
    prosodyio.write(without_punctuation(), "a.TextGrid")
    assert not rises("a.wav")
    assert "no-punctuation" in reported_by(prosodyio.generate, "a.wav")
    Path("a.lab").write_text(QUESTION)
    assert rises("a.wav")
    rows = prosodyio.stimuli("a.wav", "set", model="rfc", vary={"shift": [0, 1]})
    Path("a.lab").unlink()
    assert prosodyio.stimuli("set/design.toml", "again") == rows


def test_json_with_bare_words_takes_the_punctuation_of_its_text():
    words = [{"word": w.label, "start": w.start, "end": w.end} for w in bare_words() if w.label]
    Path("a.json").write_text(json.dumps({"text": QUESTION, "words": words}))
    assert rises("a.json", audio=MARIANNA_WAV)


def test_elans_names_of_a_speakers_tiers():
    plain = without_punctuation()
    tiers = [replace(tier, name=f"{tier.name}@Ann") for tier in plain.tiers]
    tiers.append(IntervalTier("utterance@Ann", [Interval(0, plain.end, QUESTION)]))
    assert rises(prosodyio.Utterance(tiers, 0, plain.end))


@pytest.mark.parametrize("mark", "?？؟")
def test_a_question_survives_a_utt(mark):
    *words, last = (word for word in bare_words() if word.label)
    asked = [*words, last._replace(label=last.label + mark)]
    question = prosodyio.read(MARIANNA).with_tiers([IntervalTier("words", asked)])
    assert "utt-events-by-rule" in reported_by(prosodyio.write, question, "a.utt")
    assert rises(question) and rises("a.utt")


def test_stored_files_of_version_1_keep_their_phrases_at_wide_marks():
    words = typed("你好，=n i h a|世界=s i j e")
    assert len(build_speech(words).phrases) == 2
    assert len(build_speech(replace(words, compatibility=STRUCTURE_2)).phrases) == 1


def test_subtitles_of_one_token_each_become_words():
    tokens = [" Mol", "ly", " ate", " it", "?"]
    cues = (
        f"{n + 1}\n00:00:0{n},000 --> 00:00:0{n + 1},000\n{token}\n\n"
        for n, token in enumerate(tokens)
    )
    Path("a.srt").write_text("".join(cues))
    assert list(prosodyio.read("a.srt").words) == [(0, 2, "Molly"), (2, 3, "ate"), (3, 4, "it?")]


@needs_espeak
def test_a_word_with_too_few_syllables_is_warned_of():
    words = IntervalTier("words", [Interval(1.84, 2.05, "marmalade")])  # on the "me" of "melon"
    reported = reported_by(
        prosodyio.generate, prosodyio.Utterance([words], 0, 3.3), audio=LEMON_WAV, language="en"
    )
    assert reported["syllables-missed"].spans == [approx((1.84, 2.05))]
    assert "syllables-missed" not in reported_by(prosodyio.generate, LEMON)


@pytest.mark.parametrize(("entry", "said"), [("hoˈtɛl", True), ("ˈhotɛl", False)])
def test_marks_that_overrule_the_users_dictionary_are_said(entry, said):
    Path("own.txt").write_text(f"[extends] de\n[dictionary]\nHotel {entry}\n", encoding="utf-8")
    reported = reported_by(prosodyio.generate, typed("Hotel=h ˈo t ɛ l"), language="own.txt")
    assert ("dictionary-overruled" in reported) == said


@needs_espeak
def test_a_glide_between_two_words_is_no_pause():
    words = prosodyio.say("Molly ordered a lemon.", language="en", model="dobnikar").utterance.words
    assert words[0].end == words[1].start and words[1].label == "ordered"


@needs_espeak
def test_wide_marks_end_the_words_of_a_spoken_text():
    result = prosodyio.say("你好，世界。你好吗？", language="zh")
    assert labels(result, "words") == ["你好，", "世界。", "你好吗？"]
    assert labels(result, "rfc-tones")[-1].endswith("B")
