"""Alignment, measured against the times at which a synthesizer said each word."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from audio_helpers import (
    DUTCH,
    FESTIVAL_WORDS,
    TEXT,
    aligned,
    other_voice,
    start_errors,
)
from helpers import (
    LEMON,
    LEMON_WAV,
    MARIANNA_WAV,
    Reported,
    praat_pitch,
    praat_tiers,
)

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError, Utterance
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.pipeline.inputs.transcripts import words_in
from prosodyio.structure.speech import spoken


def test_english_gets_words_phones_stress_and_pauses(cli):
    cli("align", LEMON_WAV, "--text", TEXT, "-o", "out.TextGrid")
    _, end, ((_, words), (_, phones)) = praat_tiers("out.TextGrid")
    assert end == pytest.approx(soundfile.info(LEMON_WAV).duration)
    assert start_errors([Interval(*word) for word in words if word[2]], FESTIVAL_WORDS).max() < 0.05
    assert " ".join(word[2] or "_" for word in words).count("lemon, _ and") == 1
    assert [phone[2] for phone in phones[1:5]] == ["M", "AA1", "L", "IY0"]


@pytest.mark.parametrize(
    ("text", "code", "facts"),
    [
        (TEXT.replace("melon", "strawberry"), "words-doubtful", r"'.*strawberry.*' at [12]\.\d\d"),
        ("Molly ordered a lemon.", "sound-without-words", r"at 1\.[67]\d to [23]\."),
        (
            f"{TEXT} Then she went home to sleep.",
            "words-not-heard",
            r"she went home to sleep.' at [23]\.",
        ),
    ],
)
def test_text_that_does_not_fit_is_named_with_its_time(text, code, facts):
    labels, warnings = aligned(LEMON_WAV, text=text, language="en")
    assert re.search(facts, warnings[code].text)
    assert start_errors(labels.words[:3], FESTIVAL_WORDS[:3]).max() < 0.05


@pytest.mark.parametrize("language", ["en", "nl"])
def test_a_long_recording_is_taken_in_pieces(language):
    if language == "en":
        text, words, (samples, rate) = TEXT, FESTIVAL_WORDS, soundfile.read(LEMON_WAV)
    else:
        text, (words, (samples, rate)) = DUTCH, other_voice(DUTCH, "nl")
    length = len(samples) / rate
    count = int(36 / length) + 1
    expected = [w._replace(start=w.start + n * length) for n in range(count) for w in words]
    sound = np.tile(samples, count), rate
    labels, warnings = aligned(sound, text=" ".join([text] * count), language=language)
    assert start_errors(labels.words, expected).max() < 0.1 and not warnings


def test_phones_are_added_within_the_users_words():
    given = Utterance([IntervalTier("words", FESTIVAL_WORDS)], 0, FESTIVAL_WORDS[-1].end)
    labels, warnings = aligned(given, audio=LEMON_WAV)
    assert labels.tiers[0] == given.tiers[0] and not warnings
    edges = {time for phone in labels.phones for time in phone[:2]}
    assert all(word.start in edges and word.end in edges for word in FESTIVAL_WORDS)
    *_, vowel = (phone for phone in labels.phones if phone.label == "EH1")
    *_, festivals = (p for p in prosodyio.read(LEMON).phones if p.label.lower().startswith("eh"))
    assert vowel.start == pytest.approx(festivals.start, abs=0.03)


def test_words_that_lie_elsewhere_are_reported():
    late = [Interval(start + 0.2, end + 0.2, label) for start, end, label in FESTIVAL_WORDS]
    _, warnings = aligned(Utterance([IntervalTier("words", late)], 0, 3.38), audio=LEMON_WAV)
    assert "'ordered' at 0.77" in warnings["word-outside-label"].text


def test_sentences_get_words_and_phones(cli):
    Path("talk.srt").write_text(
        "1\n00:00:00,300 --> 00:00:01,400\nMolly ordered a lemon,\n\n"
        "2\n00:00:01,700 --> 00:00:03,100\nand a melon\nin the morning.\n"
    )
    cli("align", LEMON_WAV, "--text", "talk.srt", "-o", "out.TextGrid")
    labels = prosodyio.read("out.TextGrid")
    assert [tier.name for tier in labels.tiers] == ["utterances", "words", "phones"]
    assert start_errors(spoken(labels.words), FESTIVAL_WORDS).max() < 0.05
    cli("generate", "talk.srt", "--audio", LEMON_WAV, "--tune", "melon=H", "-o", "out.pho")


def test_subtitles_may_outlast_the_sound_and_whisper_names_its_language():
    segment = {"start": 0.0, "end": 4.0, "text": TEXT}
    Path("a.json").write_text(json.dumps({"language": "en-not-a-code", "segments": [segment]}))
    labels, warnings = aligned(LEMON_WAV, text="a.json")
    assert labels.end == pytest.approx(3.38, abs=0.01) and not warnings
    Path("a.json").write_text(json.dumps({"language": "nl", "segments": [segment]}))
    assert prosodyio.read("a.json").language == "nl"


def test_each_speaker_of_a_dialogue_gets_tiers():
    turns = {"Ann": (0.2, 1.45, "Molly ordered a lemon,"), "Bob": (1.6, 3.2, TEXT[23:])}
    tiers = [IntervalTier(f"{name} - sentences", [turn]) for name, turn in turns.items()]
    labels, _ = aligned(Utterance(tiers, 0, 3.38), audio=LEMON_WAV, language="en")
    assert (
        start_errors(
            [*labels.tier("Ann - words"), *labels.tier("Bob - words")], FESTIVAL_WORDS
        ).max()
        < 0.05
    )
    assert labels.tier("Bob - phones")[0].start == labels.tier("Bob - words")[0].start


def test_a_few_words_alone_and_phrases_in_a_tier_of_words():
    some = Utterance([IntervalTier("words", [FESTIVAL_WORDS[3], FESTIVAL_WORDS[6]])], 0, 3.38)
    labels, warnings = aligned(some, audio=LEMON_WAV, language="en")
    assert len(labels.phones) == 10 and not warnings
    phrases = Utterance([IntervalTier("words", [(0.2, 3.2, TEXT)])], 0, 3.38)
    assert start_errors(aligned(phrases, audio=LEMON_WAV)[0].words, FESTIVAL_WORDS).max() < 0.05


def test_corrected_labels_are_kept_when_aligning_again(cli):
    arguments = "align", LEMON_WAV, "--text", TEXT, "-o", "a.TextGrid"
    cli(*arguments)
    cli(*arguments)
    assert not Path("a.TextGrid.bak").exists()
    Path("a.TextGrid").write_text("corrected")
    assert "a.TextGrid.bak" in cli(*arguments).reported["labels-backed-up"].text
    assert Path("a.TextGrid.bak").read_text() == "corrected"


def test_the_pitch_that_a_utt_needs_stays_out_of_other_outputs():
    outputs = ["a.utt", "a.TextGrid", "a.ctm"]
    prosodyio.align(LEMON_WAV, text=TEXT, output=outputs, tiers={"words": "words"})
    assert prosodyio.read("a.utt").pitch and not prosodyio.read("a.TextGrid").pitch
    assert "Molly" in Path("a.ctm").read_text()


def test_punctuation_stays_with_its_word():
    with collect_diagnostics() as notes:
        words = words_in("« Oui , dit-il [rire] — et vous ? » Well—no & yes")
    assert words == ["« Oui ,", "dit-il —", "et", "vous ? »", "Well—", "no", "&", "yes"]
    assert "[rire]" in Reported(notes)["remarks-dropped"].text
    assert words_in("ANN: “a lemon”—and,a 3,5 U.S. one.Two") == [
        "“a", "lemon”—", "and,", "a", "3,5", "U.S.", "one.", "Two"
    ]  # fmt: skip
    assert words_in("你好，学生。", "zh") == ["你", "好，", "学", "生。"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"text": "... ?"}, "has no words"),
        ({"text": "missing.txt"}, "no such file"),
        ({"text": "Huomenna sataa lunta"}, "cannot tell the language"),
        ({"text": TEXT, "language": "qq"}, "no language 'qq'"),
        ({"text": LEMON}, "has phones already"),
    ],
)
def test_a_wrong_text_or_language_is_refused(options, cause):
    with pytest.raises(ProsodyError, match=cause):
        prosodyio.align(LEMON_WAV, **options)


def test_silence_is_refused():
    with pytest.raises(ProsodyError, match="silent"):
        prosodyio.align((np.zeros(16000), 16000), text="hello", language="en")


@pytest.fixture
def talks():
    Path("talks").mkdir()
    shutil.copy(LEMON_WAV, "talks")
    shutil.copy(MARIANNA_WAV, "talks")
    Path("talks/lemon.txt").write_text(TEXT, encoding="utf-16")
    Path("talks/marianna.lab").write_text("MARIANNA MADE THE MARMALADE\n")
    return Path("talks")


def test_a_folder_is_aligned_and_resumed(talks, cli):
    reported = cli("align", talks, "-o", "out").reported
    assert "files-skipped" not in reported and "recordings-skipped" not in reported
    assert (
        start_errors(spoken(prosodyio.read("out/lemon.TextGrid").words), FESTIVAL_WORDS).max()
        < 0.05
    )
    (talks / "marianna.lab").write_text("Marianna made the marmalade?\n")
    assert "1 file(s) done, 1 already there" in cli("align", talks, "-o", "out", "--resume").err
    assert spoken(prosodyio.read("out/marianna.TextGrid").words)[-1].label == "marmalade?"


def test_recordings_that_are_aligned_already_are_skipped(talks, cli):
    (talks / "lemon.txt").unlink()
    shutil.copy(LEMON, talks)
    done = cli("align", talks, "-o", "out")
    assert "aligned-already" in done.reported and "1 already there, 0 failed" in done.err
    assert [path.name for path in Path("out").glob("*.TextGrid")] == ["marianna.TextGrid"]


def test_a_voice_with_a_childs_formants():
    samples, rate = soundfile.read(LEMON_WAV)
    labels, warnings = aligned((samples, round(rate * 1.5)), text=TEXT, language="en")
    quicker = [word._replace(start=word.start / 1.5) for word in FESTIVAL_WORDS]
    assert start_errors(labels.words, quicker).max() < 0.05 and not warnings


def test_the_transcript_is_protected(talks, cli):
    for command in ("align", "generate"):
        arguments = talks / "marianna.wav", "-o", talks / "marianna.lab"
        assert "is an input" in cli(command, *arguments, status=1).err


def test_a_question_mark_in_the_text_raises_the_final_f0(cli):
    ends = []
    for mark in ".?":
        cli("generate", MARIANNA_WAV, "--text", f"Marianna made the marmalade{mark}", "-o", "a.wav")
        f0 = praat_pitch("a.wav")[1]
        ends.append(np.median(f0[f0 > 0][-8:]))
    assert ends[1] > 1.2 * ends[0]


def test_every_command_takes_recordings_with_transcripts(talks, cli):
    assert "2 file(s) done" in cli("generate", talks, "--to", "pho", "-o", "phos").err
    shutil.copy(LEMON, talks)
    shutil.copy(LEMON_WAV, talks / "bare.wav")
    reported = cli("generate", talks, "--to", "pho", "-o", "more").reported
    assert "talks/bare.wav" in reported["recordings-skipped"].text
    (talks / "lemon.TextGrid").unlink()
    cli("edit", talks / "lemon.wav", "--set", "melon:peak_f0=180Hz", "-o", "high.wav")
    times, f0 = praat_pitch("high.wav")
    assert FESTIVAL_WORDS[6].start < times[f0.argmax()] < FESTIVAL_WORDS[6].end
    assert prosodyio.analyze(talks / "lemon.wav", model="momel").fit.r > 0.8
    for corpus in (talks, talks / "lemon.wav"):
        assert 80 < prosodyio.train(corpus, model="momel", jobs=1).range.middle < 130


@pytest.mark.parametrize("text", [TEXT, None])
def test_a_set_is_made_again_from_the_labels_that_it_found(text, monkeypatch):
    shutil.copy(LEMON_WAV, "bare.wav")
    prosodyio.stimuli("bare.wav", "set", text=text, vary={"@2:shift": "0st,3st"}, jobs=1)
    assert 'labels = "labels/bare.TextGrid"' in Path("set/design.toml").read_text()
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    prosodyio.stimuli("set/design.toml", "again", jobs=1)
    assert Path("again/bare_02.wav").read_bytes() == Path("set/bare_02.wav").read_bytes()
