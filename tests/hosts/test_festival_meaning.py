"""Inside Festival: what its user asks for is obeyed, and each sentence is spoken."""

from pathlib import Path

import numpy as np
import pytest
from helpers import reported_by
from pytest import approx

import prosodyio
from prosodyio.core.sexpr import quote

SAVE = """(set! count 0)
(define (save utt) (set! count (+ count 1)) (utt.save utt (format nil "%02d.utt" count)) utt)
(set! tts_hooks (list utt.synth save))
(define (say text) (save (SynthText text)))"""
SABLE = """<?xml version="1.0"?>
<!DOCTYPE SABLE PUBLIC "-//SABLE//DTD SABLE speech mark up//EN" "Sable.v0_2.dtd" []>
<SABLE>{}</SABLE>"""
GOWN = "Anna never wore the yellow gown."


@pytest.fixture
def speak(festival, cli):
    """Runs a script under a model, and returns the utterances and what Festival printed."""
    module = quote(cli("adapter", "festival").out.strip())

    def run(script, *arguments):
        for old in Path().glob("*.utt"):
            old.unlink()
        use = " ".join(map(quote, arguments or ["rfc"]))
        done = festival(
            f"(voice_kal_diphone) (load {module}) {SAVE} (prosodyio.use {use}) {script}",
            errors="replace",
        )
        return [prosodyio.read(path) for path in sorted(Path().glob("*.utt"))], done.err

    return run


def sable(text):
    Path("a.sable").write_text(SABLE.format(text))
    return '(tts_file "a.sable" \'sable)'


def by_word(utterance):
    """The F0 of each word, less its edges, in semitones above 100 Hz."""
    contour = utterance.pitch.continuous()
    return {
        label: 12 * np.log2(contour.at(np.linspace(start, end, 30)[3:-1]) / 100)
        for start, end, label in utterance.words
    }


def test_our_tune_replaces_festivals_guesses_without_a_note(speak):
    texts = ("Would you like tea or coffee?", "When you get home, will you call me?")
    (choice, question), err = speak(" ".join(f'(say "{text}")' for text in texts))
    assert by_word(choice)["coffee"][-1] < -2 and by_word(question)["me"][-1] > 3
    assert err == ""


@pytest.mark.parametrize("declares", [True, False])
def test_the_floor_is_the_same_for_each_sentence(speak, declares):
    hidden = "(Parameter.set 'Int_Target_Method (lambda (utt) (Int_Targets_LR utt)))"
    texts = (GOWN, "No.", "The council has decided to close the old bridge for a long time.")
    script = " ".join(f'(say "{text}")' for text in texts)
    utterances, _ = speak(script if declares else f"{hidden} {script}")
    floors = [utterance.pitch.continuous().f0.min() for utterance in utterances]
    assert floors == approx([floors[0]] * 3, rel=0.02)


@pytest.mark.parametrize("word", ["Anna", "never", "yellow", "gown"])
def test_an_emphasised_word_is_the_highest_and_the_rest_stays_low(speak, word):
    marked = GOWN.replace(word, f"<EMPH>{word}</EMPH>")
    (_, utterance), _ = speak(sable(f"It is late. {marked}"))
    peaks = {name: f0.max() for name, f0 in by_word(utterance).items()}
    names = list(peaks)
    assert max(peaks, key=peaks.get) == word
    assert all(peaks[name] < peaks[word] - 5 for name in names[names.index(word) + 2 :])
    again = by_word(prosodyio.generate("02.utt").utterance)
    assert max(again, key=lambda name: again[name].max()) == word


def test_reduced_emphasis_takes_the_accent_away(speak):
    (utterance,), _ = speak(sable(GOWN.replace("never", '<EMPH LEVEL="Reduced">never</EMPH>')))
    assert np.diff(by_word(utterance)["never"]).max() < 0.05


def test_pitch_moves_a_sentence_or_a_part_which_stays_in_it(speak):
    part = GOWN.replace("never wore the", '<PITCH BASE="+50%">never wore the</PITCH>')
    text = f'{GOWN} <PITCH BASE="+50%">{GOWN}</PITCH> {part} <PITCH RANGE="+100%">{GOWN}</PITCH>'
    plain, whole, partly, wide = map(by_word, speak(sable(text))[0])
    fifth = 12 * np.log2(1.5)
    assert all(whole[name] == approx(plain[name] + fifth, abs=0.3) for name in plain)
    assert partly["wore"] == approx(plain["wore"] + fifth, abs=0.3)
    assert partly["gown"] == approx(plain["gown"], abs=0.3)
    assert np.ptp(wide["gown"]) == approx(2 * np.ptp(plain["gown"]), rel=0.1)


def test_a_break_ends_a_phrase_and_a_mark_after_a_tag_counts(speak):
    (utterance,), _ = speak(sable("Did Anna <BREAK/> wear the <EMPH>gown</EMPH>?"))
    first, _ = utterance.tier("prosody-markup").items
    assert first.label == "boundary=phrase" and first.end == approx(utterance.words[1].end)
    assert by_word(utterance)["gown"][-1] > 3


@pytest.mark.parametrize(
    "utterance",
    [
        "Words (Molly ordered a (melon ((accent L*) (tone H-H%))))",
        "Phrase ((Phrase ((name B)) Molly ordered a (melon ((accent L*) (tone H-H%)))))",
    ],
)
def test_a_users_own_tones_win(speak, utterance):
    (spoken,), _ = speak(f"(save (utt.synth (Utterance {utterance})))")
    for f0 in map(by_word, (spoken, prosodyio.generate("01.utt").utterance)):
        assert np.ptp(f0["Molly"]) < 1.5 and f0["melon"][-1] > f0["melon"].min() + 4


def test_a_users_h_star_is_not_taken_for_a_guess(speak):
    (spoken,), _ = speak("(save (utt.synth (Utterance Words (Molly (ordered ((accent H*))) jam))))")
    assert "guessed-tones-replaced" not in reported_by(prosodyio.generate, "01.utt")
    for f0 in map(by_word, (spoken, prosodyio.generate("01.utt").utterance)):
        assert f0["ordered"].max() > max(f0["Molly"][:15].max(), f0["jam"].max()) + 2


@pytest.mark.parametrize("option", [("--set", "lemon:shift=6st"), ("--tune", "lemon=L*,H-H%")])
def test_a_sentence_without_the_named_word_gets_the_default_tune(speak, option):
    script = '(say "I ate a lemon.") (say "I ate a melon.") (say "I ate a melon.")'
    plain, _ = speak(script)
    edited, err = speak(script, "rfc", *option)
    assert by_word(edited[0])["lemon"][-1] > by_word(plain[0])["lemon"][-1] + 5
    assert by_word(edited[1])["melon"] == approx(by_word(plain[1])["melon"])
    assert err.count("'lemon'") == 1


@pytest.mark.parametrize("mishap", ["(car 1)", '(system "kill -9 $(cat pid); sleep 0.2")'])
def test_the_model_speaks_again_after_a_mishap(speak, mishap):
    Path("logged").write_text('#!/bin/sh\necho $$ > pid\nexec prosodyio "$@"\n')
    Path("logged").chmod(0o755)
    again = '(prosodyio.off) (set! prosodyio.command "./logged") (prosodyio.use "johnson")'
    (before, after), _ = speak(f'{again} (say "{GOWN}") {mishap} (say "{GOWN}")')
    assert by_word(after)["gown"] == approx(by_word(before)["gown"])


def test_a_sentence_that_we_cannot_serve_keeps_the_voices_f0(speak):
    script = f'(say "{GOWN}") (prosodyio.off) (say "{GOWN}")'
    (ours, own), err = speak(script, "rfc", "--set", "duration=1.2")
    assert by_word(ours)["gown"] == approx(by_word(own)["gown"]) and "voice's own F0" in err


def test_odd_text_gets_through(speak):
    text = '“Mr. J. K. Smith” (of the U.S. Navy) [sic] — said "naïve \\ 漢字" at 5 p.m. on Monday.'
    Path("a.txt").write_bytes(text.encode() + b" Caf\xe9 now.")
    utterances, err = speak('(tts_file "a.txt" nil)')
    assert "voice's own" not in err and "ERROR" not in err
    words = {name: f0 for each in utterances for name, f0 in by_word(each).items()}
    assert words["Monday"][-1] < -2 and words["now"][-1] < -2


def test_a_reporting_clause_stays_with_its_question_and_is_low(speak):
    Path("a.txt").write_text('"Are you coming?" she asked. Then he left.')
    (quoted, _), _ = speak('(tts_file "a.txt" nil)')
    pitch = by_word(quoted)
    assert pitch["coming"][-1] > 3 and pitch["asked"].max() < -2
