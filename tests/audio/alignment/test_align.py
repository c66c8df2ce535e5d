"""Alignment, judged by the times at which a synthesizer said each word."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import CASES, LEMON, LEMON_WAV, MARIANNA_WAV, notes_of, praat_pitch, praat_tiers

import prosodyio
from prosodyio import Interval, IntervalTier, ProsodyError, Utterance
from prosodyio.audio.alignment.sphinx import pronunciations
from prosodyio.audio.synthesizers import speak_espeak
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.pipeline.inputs.transcripts import words_in
from prosodyio.structure.speech import spoken

TEXT = "Molly ordered a lemon, and a melon in the morning."
DUTCH = "Morgen komen er 25 vrienden, maar niemand weet hoe laat."
FESTIVALS = spoken(prosodyio.read(LEMON).words)


def errors(found, expected):
    assert [word.label for word in found] == [word.label for word in expected]
    return np.abs([ours.start - theirs.start for ours, theirs in zip(found, expected)])


def aligned(source, **options):
    with collect_diagnostics() as notes:
        labels = prosodyio.align(source, **options)
    return labels, "\n".join(note for note in notes if note.startswith("warning"))


def other_voice(text, language):
    """eSpeak's words and sound, 15 % slower and deeper, with a second's pause in the middle."""
    labels, sound = speak_espeak(text, language)
    middle = labels.words[len(labels.words) // 2].start
    cut, rate = round(middle * sound.rate), round(sound.rate / 1.15)
    samples = np.concatenate([sound.samples[:cut], np.zeros(rate), sound.samples[cut:]])
    samples += np.random.default_rng(0).normal(0, 0.002, len(samples))
    words = [w._replace(start=w.start * 1.15 + (w.start >= middle)) for w in labels.words]
    return words, (samples, rate)


def test_english_gets_words_phones_stress_and_pauses(cli):
    cli("align", LEMON_WAV, "--text", TEXT, "-o", "out.TextGrid")
    _, end, ((_, words), (_, phones)) = praat_tiers("out.TextGrid")
    assert end == pytest.approx(soundfile.info(LEMON_WAV).duration)
    assert errors([Interval(*word) for word in words if word[2]], FESTIVALS).max() < 0.05
    assert " ".join(word[2] or "_" for word in words).count("lemon, _ and") == 1
    assert [phone[2] for phone in phones[1:5]] == ["M", "AA1", "L", "IY0"]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("nl", DUTCH),
        ("fr-fr", "Est-ce que l'ami de Marie vient demain ?"),
        ("fi", "Huomenna sataa lunta koko päivän."),
        ("ru", "Завтра будет хорошая погода."),
    ],
)
def test_other_languages_are_warped(language, text):
    words, sound = other_voice(text, language)
    labels, warnings = aligned(sound, text=text, language=language)
    assert errors(labels.words, words).max() < 0.1 and not warnings
    assert np.median(errors(labels.words, words)) < 0.02
    assert any("ˈ" in phone.label for phone in labels.phones)


def test_a_voice_that_is_not_espeaks_is_warped():
    """Festival's English, as if it were a language for which there is no recogniser."""
    from prosodyio.audio.alignment.espeak import align_by_espeak
    from prosodyio.audio.alignment.features import Spectra

    sound = prosodyio.Recording(*soundfile.read(LEMON_WAV))
    found = align_by_espeak(Spectra(sound), (0, sound.duration), TEXT.split(), "en", lambda _: None)
    assert np.mean(errors(found, FESTIVALS) < 0.05) >= 0.8


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            TEXT.replace("melon", "strawberry"),
            r"does not sound like '.*strawberry.*' at [12]\.\d\d",
        ),
        ("Molly ordered a lemon.", r"no words for the sound at 1\.[67]\d to [23]\."),
        (f"{TEXT} Then she went home to sleep.", r"not heard.*she went home to sleep.' at [23]\."),
    ],
)
def test_text_that_does_not_fit_is_named_with_its_time(text, warning):
    labels, warnings = aligned(LEMON_WAV, text=text, language="en")
    assert re.search(warning, warnings)
    assert errors(labels.words[:3], FESTIVALS[:3]).max() < 0.05


def test_words_that_are_not_said_do_not_move_the_rest():
    words, sound = other_voice(DUTCH, "nl")
    text = DUTCH.replace("vrienden,", "vrienden, op de fiets uit Scheveningen,")
    labels, warnings = aligned(sound, text=text, language="nl")
    assert "'op de fiets uit Scheveningen,' at" in warnings
    assert errors(labels.words, words).max() < 0.1


@pytest.mark.parametrize("language", ["en", "nl"])
def test_a_long_recording_is_taken_in_pieces(language):
    if language == "en":
        text, words, (samples, rate) = TEXT, FESTIVALS, soundfile.read(LEMON_WAV)
    else:
        text, (words, (samples, rate)) = DUTCH, other_voice(DUTCH, "nl")
    length = len(samples) / rate
    count = int(36 / length) + 1
    expected = [w._replace(start=w.start + n * length) for n in range(count) for w in words]
    sound = np.tile(samples, count), rate
    labels, warnings = aligned(sound, text=" ".join([text] * count), language=language)
    assert errors(labels.words, expected).max() < 0.1 and not warnings


def test_phones_are_added_within_the_users_words():
    given = Utterance([IntervalTier("words", FESTIVALS)], 0, FESTIVALS[-1].end)
    labels, warnings = aligned(given, audio=LEMON_WAV)
    assert labels.tiers[0] == given.tiers[0] and not warnings
    edges = {time for phone in labels.phones for time in phone[:2]}
    assert all(word.start in edges and word.end in edges for word in FESTIVALS)
    *_, vowel = (phone for phone in labels.phones if phone.label == "EH1")
    *_, festivals = (p for p in prosodyio.read(LEMON).phones if p.label.lower().startswith("eh"))
    assert vowel.start == pytest.approx(festivals.start, abs=0.03)


def test_words_that_lie_elsewhere_are_said():
    late = [Interval(start + 0.2, end + 0.2, label) for start, end, label in FESTIVALS]
    _, warnings = aligned(Utterance([IntervalTier("words", late)], 0, 3.38), audio=LEMON_WAV)
    assert "outside its label" in warnings and "'ordered' at 0.77" in warnings


def test_sentences_get_words_and_phones(cli):
    Path("talk.srt").write_text(
        "1\n00:00:00,300 --> 00:00:01,400\nMolly ordered a lemon,\n\n"
        "2\n00:00:01,700 --> 00:00:03,100\nand a melon\nin the morning.\n"
    )
    cli("align", LEMON_WAV, "--text", "talk.srt", "-o", "out.TextGrid")
    labels = prosodyio.read("out.TextGrid")
    assert [tier.name for tier in labels.tiers] == ["utterances", "words", "phones"]
    assert errors(spoken(labels.words), FESTIVALS).max() < 0.05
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
        errors([*labels.tier("Ann - words"), *labels.tier("Bob - words")], FESTIVALS).max() < 0.05
    )
    assert labels.tier("Bob - phones")[0].start == labels.tier("Bob - words")[0].start


def test_a_few_words_alone_and_phrases_in_a_tier_of_words():
    some = Utterance([IntervalTier("words", [FESTIVALS[3], FESTIVALS[6]])], 0, 3.38)
    labels, warnings = aligned(some, audio=LEMON_WAV, language="en")
    assert len(labels.phones) == 10 and not warnings
    phrases = Utterance([IntervalTier("words", [(0.2, 3.2, TEXT)])], 0, 3.38)
    assert errors(aligned(phrases, audio=LEMON_WAV)[0].words, FESTIVALS).max() < 0.05


def test_corrected_labels_are_kept_when_aligning_again(cli):
    arguments = "align", LEMON_WAV, "--text", TEXT, "-o", "a.TextGrid"
    cli(*arguments)
    cli(*arguments)
    assert not Path("a.TextGrid.bak").exists()
    Path("a.TextGrid").write_text("corrected")
    assert "kept as a.TextGrid.bak" in cli(*arguments).err
    assert Path("a.TextGrid.bak").read_text() == "corrected"


def test_the_pitch_that_a_utt_needs_stays_out_of_other_outputs():
    outputs = ["a.utt", "a.TextGrid", "a.ctm"]
    prosodyio.align(LEMON_WAV, text=TEXT, output=outputs, tiers={"words": "words"})
    assert prosodyio.read("a.utt").pitch and not prosodyio.read("a.TextGrid").pitch
    assert "Molly" in Path("a.ctm").read_text()


def test_numbers_and_unlisted_words_are_pronounced():
    ways = pronunciations(["1984,", "$5", "U.S.", "glorp", "rifle-shot", "3rd", "Mr."])
    spelt = {word: [" ".join(phones) for phones in own] for word, own in ways.items()}
    assert "N AY N T IY N EY T IY F AO R" in spelt["1984,"]
    assert "F AY V D AA L ER Z" in spelt["$5"]
    assert (spelt["U.S."], spelt["glorp"]) == (["Y UW EH S"], ["G L AO R P"])
    assert (spelt["3rd"], spelt["Mr."]) == (["TH ER D"], ["M IH S T ER"])
    assert spelt["rifle-shot"] == ["R AY F AH L SH AA T"]


def test_punctuation_stays_with_its_word():
    with collect_diagnostics() as notes:
        words = words_in("« Oui , dit-il [rire] — et vous ? » Well—no & yes")
    assert words == ["« Oui ,", "dit-il —", "et", "vous ? »", "Well—", "no", "&", "yes"]
    assert "[rire]" in notes[0]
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
def test_refusals(options, cause):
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
    assert "passed over" not in cli("align", talks, "-o", "out").err
    assert errors(spoken(prosodyio.read("out/lemon.TextGrid").words), FESTIVALS).max() < 0.05
    (talks / "marianna.lab").write_text("Marianna made the marmalade?\n")
    assert "1 file(s) done, 1 already there" in cli("align", talks, "-o", "out", "--resume").err
    assert spoken(prosodyio.read("out/marianna.TextGrid").words)[-1].label == "marmalade?"


def test_the_transcript_is_protected(talks, cli):
    for command in ("align", "generate"):
        arguments = talks / "marianna.wav", "-o", talks / "marianna.lab"
        assert "is an input" in cli(command, *arguments, status=1).err


def test_a_question_mark_in_the_text_reaches_the_ear(cli):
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
    assert "nor text: talks/bare.wav" in cli("generate", talks, "--to", "pho", "-o", "more").err
    (talks / "lemon.TextGrid").unlink()
    cli("edit", talks / "lemon.wav", "--set", "melon:peak_f0=180Hz", "-o", "high.wav")
    times, f0 = praat_pitch("high.wav")
    assert FESTIVALS[6].start < times[f0.argmax()] < FESTIVALS[6].end
    assert prosodyio.analyze(talks / "lemon.wav", model="momel").fit.r > 0.8
    for corpus in (talks, talks / "lemon.wav"):
        assert 80 < prosodyio.train(corpus, model="momel", jobs=1).range.middle < 130


def test_with_no_text_the_syllables_are_heard(cli):
    shutil.copy(LEMON_WAV, "bare.wav")
    assert "the syllables that were heard" in notes_of(prosodyio.generate, "bare.wav")
    assert prosodyio.info("bare.wav").count("@") in (13, 14, 15)  # the sentence has 14
    cli("generate", "bare.wav", "--tune", "@9=H", "--speaker", "male", "-o", "out.wav")
    times, f0 = praat_pitch("out.wav")
    assert FESTIVALS[6].start < times[f0.argmax()] < FESTIVALS[6].end


@pytest.mark.parametrize("text", [TEXT, None])
def test_a_set_is_made_again_from_the_labels_that_it_found(text, monkeypatch):
    shutil.copy(LEMON_WAV, "bare.wav")
    prosodyio.stimuli("bare.wav", "set", text=text, vary={"@2:shift": "0st,3st"}, jobs=1)
    assert 'labels = "labels/bare.TextGrid"' in Path("set/design.toml").read_text()
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    prosodyio.stimuli("set/design.toml", "again", jobs=1)
    assert Path("again/bare_02.wav").read_bytes() == Path("set/bare_02.wav").read_bytes()


def test_labels_may_end_before_the_recording(cli):
    done = cli("generate", CASES / "words_start_end.csv", "--audio", LEMON_WAV, "-o", "out.wav")
    assert "speech goes on" not in done.err
    assert soundfile.info("out.wav").frames == soundfile.info(LEMON_WAV).frames
    half = Utterance([IntervalTier("words", FESTIVALS[:4])], 0, FESTIVALS[3].end)
    assert "but the speech goes on" in notes_of(prosodyio.generate, half, audio=LEMON_WAV)


def test_a_phone_that_espeak_gives_no_length_is_kept():
    labels, _ = speak_espeak("Wel een beetje.", "nl")
    assert [phone.label for phone in labels.phones[:3]] == ["ʋ", "ˈɛ", "l"]
    assert labels.phones[2].end == labels.words[0].end > labels.phones[2].start + 0.02


@pytest.mark.parametrize(
    ("language", "text"), [("en-gb", "Water."), ("fr-fr", "Oui."), ("zh", "你好")]
)
def test_espeak_voices_are_found_by_language(language, text):
    assert prosodyio.say(text, language=language).utterance.words[0].label == text


def test_espeak_finds_its_data_at_a_long_path_and_names_what_fails(monkeypatch):
    import espeakng_loader

    deep = Path("d" * 150, "e" * 150).absolute()
    deep.parent.mkdir()
    deep.symlink_to(espeakng_loader.get_data_path())
    monkeypatch.setattr(espeakng_loader, "get_data_path", lambda: str(deep))
    assert speak_espeak("Hallo", "nl")[0].phones[0].label == "h"
    deep.unlink()
    with pytest.raises(ProsodyError, match="cannot read its data"):
        speak_espeak("Hallo", "nl")
    monkeypatch.setattr(espeakng_loader, "get_library_path", lambda: "missing.so")
    with pytest.raises(ProsodyError, match="library does not load"):
        speak_espeak("Hallo", "nl")
