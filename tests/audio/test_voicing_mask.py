"""What the labels decide about which voicing is the speaker's."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from audio_helpers import ENGINES, spoken_at, with_fricative
from helpers import (
    CASES,
    LEMON_WAV,
    MARIANNA,
    MARIANNA_WAV,
    buzz,
    praat_pitch,
    read_csv,
    read_pho,
    utterance,
)
from pytest import approx

import prosodyio


def test_no_island_in_a_stop_closure(cli):
    cli("convert", MARIANNA, "m.pho", "--pitch", MARIANNA_WAV)
    points = [f0 for *_, points in read_pho(Path("m.pho").read_text()) for _, f0 in points]
    assert max(points) < 130 and prosodyio.track_pitch(MARIANNA_WAV).f0.max() < 130


def test_labels_remove_an_island_that_could_pass_for_the_voice():
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    samples[6400:9000] = samples[9800:12_800] = 0
    result = prosodyio.analyze("a 400\nt 400\na 400\n", audio=(samples, 16_000), model="momel")
    assert prosodyio.track_pitch((samples, 16_000)).f0[118] > 0
    assert not result.carrier.recording.track.f0[90:150].any()


@pytest.mark.parametrize("pitch", [LEMON_WAV, ([0.2, 3], [100, 100])])
def test_words_alone_leave_the_pauses_unvoiced(pitch):
    prosodyio.convert(CASES / "words_only.TextGrid", "o.csv", pitch=pitch)
    times, f0 = read_csv("o.csv")
    assert not f0[(times < 0.22) | ((times > 1.41) & (times < 1.62)) | (times > 2.91)].any()
    assert f0[(times > 0.3) & (times < 0.7)].all()


@ENGINES
@pytest.mark.parametrize(
    "pho", ["a 340\ns 520\na 340\n", "a 320\n_ 540\na 340\n", "a 100\nt 90\na 1010\n"]
)
def test_voicing_past_a_boundary_gets_the_new_pitch(engine, pho):
    with_fricative()
    spoken_at(160, pho, engine=engine)
    times, f0 = praat_pitch("out.wav")
    vowels = ((times > 0.03) & (times < 0.385)) | ((times > 0.815) & (times < 1.17))
    assert f0[vowels] == approx(160, rel=0.06)
    assert np.median(f0[vowels]) == approx(160, abs=0.2) and f0[f0 > 0].min() > 140


def test_voice_far_outside_the_labels_is_kept_and_reported_unless_the_recording_is_trusted(cli):
    Path("in.pho").write_text("a 400\ns 400\na 400\n")
    buzz("in.wav", [0, 1.2], [120, 120])
    for voicing, in_sound, in_track in (("both", 120, 0), ("recording", 160, 160)):
        options = ["--set", "two.min=160", "two.max=200", "C.fall_amp=0", "literal=yes"]
        options += ["--voicing", voicing]
        done = cli("generate", "in.pho", "--tune", "", *options, "-o", "out.wav", "-o", "out.csv")
        spans = [span for each in done.reported.all("voice-outside-labels") for span in each.spans]
        assert spans == ([approx((0.45, 0.75), abs=0.005)] if voicing == "both" else [])
        assert np.interp(0.6, *praat_pitch("out.wav")) == approx(in_sound, abs=1)
        assert np.interp(0.6, *read_csv("out.csv")) == in_track


def test_in_one_channel_the_other_speaker_is_kept_and_sets_no_range():
    low, high = (soundfile.read(buzz("in.wav", [0, 1.2], [f0, f0]))[0] for f0 in (100, 220))
    both = np.r_[low[:16_000], np.zeros(3200), high]
    result = prosodyio.generate(utterance("_ _ a b"), audio=(both, 16_000))
    assert result.track().f0[result.track().f0 > 0].min() > 180
    assert result.sound().samples[:19_000] == approx(both[:19_000], abs=1e-7)
