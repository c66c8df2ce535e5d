"""Sound files, and the pitch files that can stand for a recording's F0."""

import shutil

import numpy as np
import parselmouth
import pytest
import soundfile
from helpers import CASES, LEMON, LEMON_WAV, cents_off, read_csv
from parselmouth.praat import call
from pytest import approx

import prosodyio
from prosodyio import ProsodyError


@pytest.mark.parametrize(
    ("extension", "kind"),
    [("au", "AU"), ("sph", "NIST"), ("WAV", "NIST"), ("ogg", "OGG"), ("mp3", "MP3")],
)
def test_other_sound_files_are_found_and_read(cli, extension, kind):
    shutil.copy(LEMON, ".")
    soundfile.write(f"lemon.{extension}", *soundfile.read(LEMON_WAV), format=kind)
    assert (
        "hum-without-recording" not in cli("generate", "lemon.TextGrid", "-o", "out.wav").reported
    )
    shutil.copy(f"lemon.{extension}", "nameless")
    cli("convert", LEMON, "out.csv", "--pitch", "nameless")
    assert np.median(cents_off(LEMON_WAV, *read_csv("out.csv"))) < 10


@pytest.mark.parametrize("form", ["text", "short text", "binary"])
def test_a_praat_pitch_reads_as_praat_shows_it(form):
    pitch = parselmouth.Sound(str(LEMON_WAV)).to_pitch()
    pitch.ceiling = 110
    call(pitch, f"Save as {form} file", "a.Pitch")
    count = range(1, pitch.n_frames + 1)
    shown = np.nan_to_num([call(pitch, "Get value in frame", n, "Hertz") for n in count])
    track = prosodyio.read("a.Pitch").pitch
    assert track.f0 == approx(shown) and track.times == approx(pitch.xs())


@pytest.mark.parametrize(
    "text",
    [
        "Time_s   F0_Hz\n0.000   --undefined--\n0.010   100\n0.020   110\n",
        (CASES / "nan_track.csv").read_text(),
        "time;f0\n0;#N/A\n0,01;100\n0,02;110\n",
        "Time (s),F0 [Hz]\n0,\n0.01,100\n0.02,110\n",
        "time (ms) f0 (Hz)\n0 0\n10 100\n20 110\n",
        "time_ms,pitch_hz,pitch_st\n0,NA,NA\n10,100,0\n20,110,1.65\n",
    ],
)
def test_tracks_as_other_programs_write_them(text):
    track = prosodyio.read(text).pitch
    assert (track.times.tolist(), track.f0.tolist()) == ([0, 0.01, 0.02], [0, 100, 110])


def test_small_files_that_praat_wrote():
    assert prosodyio.read(CASES / "small.Pitch").pitch.f0 == approx(120, abs=0.1)
    assert prosodyio.read(CASES / "praat_listing.txt").pitch.f0.tolist() == [0, 100.5, 101]


def test_a_track_in_semitones_is_refused():
    with pytest.raises(ProsodyError, match="give it in Hz"):
        prosodyio.read("time,F0 (st)\n0,90\n")


@pytest.mark.parametrize("scale", [2**15, 2**23, 2**31, 100, 1e20])
@pytest.mark.parametrize("subtype", ["FLOAT", "DOUBLE"])
def test_floats_on_another_scale_are_rescaled(cli, scale, subtype):
    samples, rate = soundfile.read(LEMON_WAV)
    soundfile.write("in.wav", scale * samples, rate, subtype)
    run = cli("edit", LEMON, "--audio", "in.wav", "--set", "melon:height=3st", "-o", "out.wav")
    assert "samples-rescaled" in run.reported
    is_of_integers = np.log2(scale) % 1 == 0
    gain = 1 if is_of_integers else 0.5 / np.abs(samples).max()
    assert soundfile.read("out.wav")[0][:rate] == approx(gain * samples[:rate], abs=1e-4)


def test_a_sound_in_pascals_is_turned_down_and_not_clipped(cli):
    samples, rate = soundfile.read(LEMON_WAV)
    soundfile.write("in.wav", 8 * samples / np.abs(samples).max(), rate, "FLOAT")
    run = cli("edit", LEMON, "--audio", "in.wav", "--set", "shift=1st", "-o", "loud.wav")
    cli("edit", LEMON, "--set", "shift=1st", "-o", "plain.wav")
    loud, plain = soundfile.read("loud.wav")[0], soundfile.read("plain.wav")[0]
    assert "wav-turned-down" in run.reported and np.abs(loud).max() == approx(0.98, abs=1e-3)
    assert np.corrcoef(loud, plain)[0, 1] > 0.999


@pytest.mark.parametrize("source", ["memo.m4a", "memo.TextGrid"])
def test_a_phones_recording_is_refused_with_how_to_convert_it(refused, source):
    shutil.copy(CASES / "phone_memo.m4a", "memo.m4a")
    shutil.copy(LEMON, "memo.TextGrid")
    message = refused("edit", source, "--set", "shift=1st", "-o", "out.wav")
    assert "memo.m4a" in message and "ffmpeg" in message
