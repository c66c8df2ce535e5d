"""Labels that mark only the target word, and pauses that must not be taken for its speaker."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, MODELS, praat_pitch, read_csv, reported_by
from pytest import approx

import prosodyio
from prosodyio import IntervalTier

FULL = prosodyio.read(LEMON)
MELON = next(word for word in FULL.words if word.label == "melon")
WORD = IntervalTier("words", [MELON])
PHONES = IntervalTier("phones", [p for p in FULL.phones if MELON.start <= p.start < MELON.end])
SENTENCE = IntervalTier("sentence", [(0, FULL.end, "Molly ordered a lemon, and a melon.")])
LAYOUTS = {
    "word": [WORD],
    "word and its phones": [WORD, PHONES],
    "all words and the phones of one": [FULL.role("words"), PHONES],
    "word and sentence": [WORD, SENTENCE],
}


def save(tiers, samples=None):
    own, rate = soundfile.read(LEMON_WAV)
    samples = own if samples is None else samples
    soundfile.write("in.wav", samples, rate)
    prosodyio.write(prosodyio.Utterance(tiers, 0, len(samples) / rate), "in.TextGrid")


def change(edits, **options):
    """The times that Praat finds voiced before and after the edits, and the change in semitones."""
    prosodyio.edit("in.TextGrid", parameters=edits, output="out.wav", **options)
    (times, old), (_, new) = praat_pitch("in.wav"), praat_pitch("out.wav")
    both = (old > 0) & (new > 0)
    return times[both], 12 * np.log2(new[both] / old[both])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_without_a_place_moves_all_the_speech(layout):
    save(LAYOUTS[layout])
    _, semitones = change({"shift": "3st"})
    assert np.mean(np.abs(semitones - 3) < 0.5) > 0.93
    reported = reported_by(prosodyio.edit, "in.TextGrid", parameters={"shift": "3st"})
    assert "unlabelled-speech" in reported


@pytest.mark.parametrize("layout", ["word", "word and its phones"])
@pytest.mark.parametrize("place", ["melon", "@1"])
def test_a_place_is_still_the_labelled_one(layout, place):
    save(LAYOUTS[layout])
    times, semitones = change({f"{place}:shift": "3st"})
    moved = times[semitones > 2]
    assert MELON.start - 0.1 < moved[0] < moved[-1] < MELON.end + 0.1


@pytest.mark.parametrize("layout", ["word", "word and its phones"])
def test_final_scale_and_duration_reach_the_unlabelled_speech(layout):
    save(LAYOUTS[layout])
    times, semitones = change({"final": "6st"})
    assert times[semitones.argmax()] > MELON.end + 0.4
    assert np.abs(semitones[times < MELON.end]).max() < 0.5
    prosodyio.edit("in.TextGrid", parameters={"scale": 0, "duration": 1.5}, output="out.wav")
    (_, old), (_, new) = praat_pitch("in.wav"), praat_pitch("out.wav")
    assert np.count_nonzero(new) == approx(1.5 * np.count_nonzero(old), rel=0.1)
    assert np.ptp(np.percentile(new[new > 0], [5, 95])) < 3


@pytest.mark.parametrize("layout", ["word", "word and its phones"])
@pytest.mark.parametrize("model", MODELS)
def test_a_models_tune_covers_all_the_speech_and_its_tiers_keep_that(cli, layout, model):
    save(LAYOUTS[layout])
    cli("generate", "in.TextGrid", "--audio", "in.wav", "--model", model, "-o", "out.csv")
    times, f0 = read_csv("out.csv")
    assert times[f0 > 0][0] < 0.4 and times[f0 > 0][-1] > MELON.end + 0.4
    assert np.ptp(f0[(times < MELON.start - 0.3) & (f0 > 0)]) > 1


def test_an_analysis_needs_its_recording_no_more(cli):
    save([WORD, PHONES])
    analysed = prosodyio.analyze("in.TextGrid", model="rfc", output="analysed.TextGrid")
    times = np.arange(0.3, 2.8, 0.1)
    again = prosodyio.generate("analysed.TextGrid")
    assert again.contour.at(times) == approx(analysed.contour.at(times), rel=0.01)
    assert analysed.utterance.words == prosodyio.read("in.TextGrid").words


def test_a_set_moves_all_the_speech_and_can_be_made_again(cli):
    save([WORD])
    cli("stimuli", "in.TextGrid", "--vary", "shift=0st:3st:2", "-o", "set")
    (_, old), (_, new) = praat_pitch("set/in_01.wav"), praat_pitch("set/in_02.wav")
    both = (old > 0) & (new > 0)
    assert np.percentile(new[both] / old[both], 10) == approx(2 ** (3 / 12), rel=0.02)
    cli("stimuli", "set/design.toml", "-o", "again")
    assert Path("set/in_02.wav").read_bytes() == Path("again/in_02.wav").read_bytes()


@pytest.mark.parametrize(
    "tiers",
    [
        [replace(WORD, name="Ann - words"), IntervalTier("Bob - words", [(0.1, 1.4, "well")])],
        [WORD, IntervalTier("Bob", [(0.1, 1.4, "and what then")])],
        [IntervalTier("words", [(0.0, 1.4, "<noise>"), MELON])],
        [IntervalTier("words", [(0.0, 1.4, "sil"), MELON])],
    ],
)
def test_another_speaker_and_a_labelled_pause_stay(tiers):
    save(tiers)
    times, semitones = change({"shift": "3st"}, tiers={"words": 1})
    assert np.abs(semitones[times < 1.3]).max() < 0.01
    assert np.median(semitones[times > MELON.end + 0.2]) == approx(3, abs=0.2)


def test_an_unlabelled_voice_in_a_pause_of_whole_sentences_stays():
    samples, _ = soundfile.read(LEMON_WAV)
    save([IntervalTier("words", [w for w in FULL.words if w.label])], np.r_[samples, samples])
    times, semitones = change({"shift": "3st"})
    assert np.abs(semitones[times > FULL.end]).max() < 0.01
