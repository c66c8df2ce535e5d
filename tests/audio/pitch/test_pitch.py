"""Measuring a recording's F0, saying when it is not to be trusted, and taking the user's own."""

import re
import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from helpers import (
    CASES,
    LEMON,
    LEMON_WAV,
    MARIANNA,
    MARIANNA_WAV,
    ROOT,
    buzz,
    cents_off,
    notes_of,
    praat_pitch,
    read_csv,
    read_pho,
    utterance,
)
from parselmouth.praat import call
from pytest import approx
from scipy.signal import butter, lfilter, sosfilt

import prosodyio
from prosodyio import ProsodyError, Track
from prosodyio.audio.pitch.postprocess import smooth


@pytest.mark.parametrize("rate", [8000, 22_050, 48_000])
@pytest.mark.parametrize(("start", "end"), [(60, 90), (120, 240), (330, 280)])
def test_the_tracker_follows_a_known_glide(rate, start, end):
    track = prosodyio.track_pitch(buzz("glide.wav", [0, 1], [start, end], rate))
    assert track.f0[10:-10] == approx(np.linspace(start, end, 201)[10:-10], rel=0.004)


def test_a_steep_final_rise_is_followed_to_its_top():
    times, f0 = [0, 1.2, 1.45], [130, 120, 290]
    track = prosodyio.track_pitch(buzz("rise.wav", times, f0))
    assert track.f0[10:-6] == approx(np.interp(track.times, times, f0)[10:-6], rel=0.02)


def test_noise_is_unvoiced():
    noise = np.random.default_rng(0).normal(0, 0.1, 16_000)
    assert not prosodyio.track_pitch((noise, 16_000)).f0.any()


def test_smoothing_removes_a_spike():
    f0 = np.r_[0, [100] * 5, 130, [100] * 5, 0]
    assert smooth(Track(np.arange(len(f0)), f0)).f0 == approx(100 * (f0 > 0))


@pytest.mark.parametrize("weak", ["odd harmonics", "every other period"])
def test_the_track_does_not_jump_an_octave(weak):
    times = np.arange(16_000) / 16_000
    during = (times > 0.45) & (times < 0.6)
    harmonics = [np.sin(2 * np.pi * 120 * k * times) / k for k in range(1, 9)]
    if weak == "odd harmonics":
        samples = sum(harmonics[1::2]) + np.where(during, 0.02, 1) * sum(harmonics[::2])
    else:
        samples = sum(harmonics) * np.where(during & (times * 120 % 2 < 1), 0.3, 1)
    track = prosodyio.track_pitch((0.2 * samples, 16_000), pitch_floor=50, pitch_ceiling=400)
    assert track.f0[10:-10] == approx(120, rel=0.03)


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


def test_a_click_does_not_silence_quiet_speech():
    quiet = 0.02 * soundfile.read(LEMON_WAV)[0]
    clicked = quiet.copy()
    clicked[1000:1003] = 1
    voiced = [prosodyio.track_pitch((samples, 16_000)).f0 > 0 for samples in (quiet, clicked)]
    assert np.array_equal(*voiced) and voiced[0].sum() > 400


def test_creak_is_tracked_within_limits_and_doubted_without(cli):
    options = ["--audio", CASES / "creak.wav", "-o", "a.csv"]
    err = cli("generate", CASES / "creak.TextGrid", *options).err
    assert "creaky at 0.2" in err and "unsure" in err and read_csv("a.csv")[1].max() < 200
    limits = ["--pitch-floor", 30, "--pitch-ceiling", 150]
    assert "warning" not in cli("convert", CASES / "creak.wav", "a.csv", *limits).err
    praat = parselmouth.Sound(str(CASES / "creak.wav")).to_pitch(None, 30, 150)
    ours, theirs = read_csv("a.csv")[1], praat.selected_array["frequency"]
    assert np.median(ours[ours > 0]) == approx(np.median(theirs[theirs > 0]), rel=0.1)
    assert np.count_nonzero(ours) > 140


def with_creak():
    """A voice of 200 Hz, with slow and irregular pulses from 0.8 to 1.1 s."""
    pulses = np.zeros(19_200)
    pulses[:12_800:80] = pulses[17_600::80] = 1
    pulses[12_800 + np.random.default_rng(0).integers(230, 520, 12).cumsum()] = 1
    pole = 0.95 * np.exp(2j * np.pi * 600 / 16_000)
    samples = lfilter([1], np.poly([pole, pole.conj()]).real, pulses)
    soundfile.write("in.wav", 0.5 * samples / np.abs(samples).max(), 16_000)


def test_the_limits_that_are_suggested_for_creak_keep_the_rest_of_the_voice(cli):
    with_creak()
    floor, ceiling = re.search(
        r"as (\d+) and (\d+)", cli("convert", "in.wav", "a.csv").err
    ).groups()
    err = cli("convert", "in.wav", "a.csv", "--pitch-floor", floor, "--pitch-ceiling", ceiling).err
    assert int(floor) < 50 and "such as" not in err
    assert read_csv("a.csv")[1][20:140] == approx(200, rel=0.01)


def test_a_ceiling_under_the_voice_is_said(cli):
    buzz("in.wav", [0, 1.2], [200, 200])
    err = cli("convert", "in.wav", "a.csv", "--pitch-floor", 30, "--pitch-ceiling", 150).err
    assert "near 200 Hz, above the ceiling of 150 Hz" in err


def with_island(island):
    """A voice of 120 Hz, and in a gap of it 100 ms of another sound, from 0.55 s."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    samples[8000:11_200] = 0
    samples[8800:10_400] = island
    return samples, 16_000


def harmonics(f0, amplitudes):
    phase = 2 * np.pi * f0 * np.arange(1600) / 16_000
    return sum(amplitude * np.sin(k * phase) for k, amplitude in enumerate(amplitudes, 1))


@pytest.mark.parametrize("strong", [2, 3])
def test_an_island_on_a_strong_harmonic_is_brought_down(strong):
    amplitudes = np.full(20, 0.003)
    amplitudes[strong - 1] = 0.2
    audio = with_island(harmonics(120, amplitudes))
    track = prosodyio.track_pitch(audio, pitch_floor=75, pitch_ceiling=450)
    assert track.f0[114:127] == approx(120, rel=0.02)


def test_a_true_leap_is_kept_and_said(cli):
    soundfile.write("in.wav", *with_island(harmonics(300, 0.2 / np.arange(1, 9))))
    assert (
        "leaps by about an octave" in cli("convert", "in.wav", "a.csv", "--pitch-ceiling", 450).err
    )
    assert read_csv("a.csv")[1][114:127] == approx(300, rel=0.02)


def test_the_telephone_band_gives_the_pitch_that_praat_finds_in_the_whole(data):
    path = data / "corpora/arctic_bdl/arctic_a0001.flac"
    samples, rate = soundfile.read(path)
    narrow = sosfilt(butter(6, [300, 3400], "band", fs=rate, output="sos"), samples)
    result = prosodyio.analyze(path.with_suffix(".TextGrid"), audio=(narrow, rate), model="momel")
    track, (times, f0) = result.carrier.recording.track, praat_pitch(path)
    vowel = (times > 1.02) & (times < 1.07)
    assert np.interp(times[vowel], track.times, track.f0) == approx(f0[vowel], rel=0.05)


def test_a_ringing_fricative_has_no_pitch_and_keeps_its_samples(data):
    path = data / "corpora/dutch_nathalie/nl_rhasspy_10.flac"
    samples, rate = soundfile.read(path)
    result = prosodyio.generate(path.with_suffix(".TextGrid"), audio=path)
    for track in (result.carrier.recording.track, prosodyio.track_pitch(path)):
        assert not track.f0[(track.times > 1.45) & (track.times < 1.53)].any()
    fricative = slice(round(1.45 * rate), round(1.52 * rate))
    assert result.sound().samples[fricative] == approx(samples[fricative], abs=1e-6)


def whisper():
    """Noise through two formants, as long as the sentence about the lemon."""
    samples = np.random.default_rng(0).normal(size=54_000)
    for formant in (350, 1500):
        pole = 0.98 * np.exp(2j * np.pi * formant / 16_000)
        samples = lfilter([1], np.poly([pole, pole.conj()]).real, samples)
    return 0.3 * samples / np.abs(samples).max()


@pytest.mark.parametrize("sound", [whisper, lambda: np.zeros(54_000)])
def test_too_little_pitch_is_said_and_drawn(cli, sound):
    soundfile.write("in.wav", sound(), 16_000)
    options = ["--audio", "in.wav", "--speaker", "male", "-o", "a.wav", "-o", "a.svg"]
    err = cli("generate", LEMON, *options).err
    assert "voiced phones have pitch" in err and "creaky" not in err
    assert ">no pitch<" in Path("a.svg").read_text()


def test_too_little_pitch_gives_no_range():
    samples = np.zeros(54_000)
    samples[4000:8000] = soundfile.read(buzz("in.wav", [0, 0.25], [340, 340]))[0]
    assert "speaker is male" in notes_of(prosodyio.generate, LEMON, audio=(samples, 16_000))


def test_an_implausible_range_is_said():
    buzz("in.wav", [0, 1.2], [600, 620])
    assert "implausible" in notes_of(prosodyio.generate, utterance("a b"), audio="in.wav")
    limits = {"pitch_floor": 400, "pitch_ceiling": 900}
    assert "warning" not in notes_of(prosodyio.generate, utterance("a b"), audio="in.wav", **limits)


@pytest.mark.parametrize("name", ["out.csv", "out.f0", "out.PitchTier"])
def test_a_recording_converts_to_its_f0(cli, name):
    cli("convert", LEMON_WAV, name)
    times, f0 = praat_pitch(LEMON_WAV)
    pitch = prosodyio.read(name).pitch
    assert np.median(np.abs(pitch.continuous().at(times[f0 > 0]) / f0[f0 > 0] - 1)) < 0.005
    assert name == "out.PitchTier" or not pitch.f0[pitch.times < 0.2].any()


def test_a_folder_of_recordings_converts(cli, refused):
    Path("in").mkdir()
    shutil.copy(LEMON_WAV, "in")
    cli("convert", "in", "alone", "--to", "csv")
    shutil.copy(LEMON, "in")
    cli("convert", "in", "among", "--to", "csv", "--from", "wav")
    assert np.array_equal(read_csv("alone/lemon.csv"), read_csv("among/lemon.csv"))
    assert "is an input" in refused("convert", "in/lemon.wav", "in/lemon.wav")


@pytest.mark.parametrize("pitch", [LEMON_WAV, ([0.2, 3], [100, 100])])
def test_words_alone_leave_the_pauses_unvoiced(pitch):
    prosodyio.convert(CASES / "words_only.TextGrid", "o.csv", pitch=pitch)
    times, f0 = read_csv("o.csv")
    assert not f0[(times < 0.22) | ((times > 1.41) & (times < 1.62)) | (times > 2.91)].any()
    assert f0[(times > 0.3) & (times < 0.7)].all()


@pytest.fixture
def two_voices():
    """A corpus of one file, with 110 Hz in the first channel and 200 Hz in the second."""
    Path("c").mkdir()
    voices = [soundfile.read(buzz("one.wav", [0, 1.2], [f0, f0]))[0] for f0 in (110, 200)]
    soundfile.write("c/a.wav", np.transpose(voices), 16_000)
    prosodyio.write(utterance("a b"), "c/a.TextGrid")


def median_of(track):
    return np.median(track.f0[track.f0 > 0])


MEASURES = {
    "track_pitch": lambda o: median_of(prosodyio.track_pitch("c/a.wav", **o)),
    "generate": lambda o: median_of(prosodyio.generate("c/a.TextGrid", model="sun", **o).track()),
    "pitch": lambda o: median_of(prosodyio.generate("c/a.TextGrid", pitch="c/a.wav", **o).track()),
    "analyze": lambda o: median_of(prosodyio.analyze("c/a.TextGrid", **o).track()),
    "train": lambda o: prosodyio.train("c", model="momel", **o).range.middle,
    "stimuli": lambda o: prosodyio.stimuli("c", "set", control=True, **o)[-1]["intended_peak_hz"],
}


@pytest.mark.parametrize("door", MEASURES)
@pytest.mark.parametrize(
    ("options", "f0"),
    [
        ({"channel": 1}, 110),
        ({"channel": 2}, 200),
        ({"channel": 2, "pitch_floor": 70, "pitch_ceiling": 150}, 100),
    ],
)
def test_limits_and_channel_count_wherever_a_recording_is_read(two_voices, door, options, f0):
    assert MEASURES[door](options) == approx(f0, rel=0.1)


def test_a_design_holds_limits_and_channel(cli, two_voices):
    Path("d.toml").write_text(
        "version = 1\ncontrol = true\nchannel = 1\npitch_floor = 70\n"
        '[[recording]]\nlabels = "c/a.TextGrid"\nchannel = 2\n'
    )
    assert "other channels were left out" in cli("stimuli", "d.toml", "-o", "set").err
    cli("stimuli", "set/design.toml", "-o", "again")
    assert np.median(praat_pitch("again/a_control.wav")[1]) == approx(200, abs=1)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--channel 2", 1, "no channel 2"),
        ("--channel 0", 2, "counts from 1"),
        ("--pitch-floor 300 --pitch-ceiling 100", 2, "or above it"),
        ("--pitch-floor nan", 2, "20 to 2000"),
    ],
)
def test_wrong_limits_and_channels(refused, options, status, cause):
    assert cause in refused("generate", LEMON, *options.split(), "-o", "a.csv", status=status)


@pytest.mark.parametrize("form", ["text", "short text", "binary"])
def test_a_praat_pitch_reads_as_praat_shows_it(form):
    pitch = parselmouth.Sound(str(LEMON_WAV)).to_pitch()
    pitch.ceiling = 110
    call(pitch, f"Save as {form} file", "a.Pitch")
    count = range(1, pitch.n_frames + 1)
    shown = np.nan_to_num([call(pitch, "Get value in frame", n, "Hertz") for n in count])
    track = prosodyio.read("a.Pitch").pitch
    assert track.f0 == approx(shown) and track.times == approx(pitch.xs())


@pytest.fixture
def corrected():
    """A Pitch of the sentence, in which the user has unvoiced the word `lemon`."""
    pitch = parselmouth.Sound(str(LEMON_WAV)).to_pitch()
    pitch.unvoice(1.0, 1.45)
    Path("fixed").mkdir()
    pitch.save("fixed/lemon.Pitch")
    return pitch


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_a_corrected_pitch_decides_what_is_resynthesised(cli, corrected, engine):
    options = ["--f0", "fixed/lemon.Pitch", "--engine", engine, "--speaker", "female"]
    cli("generate", LEMON, *options, "-o", "a.wav", "-o", "a.csv")
    before, after = soundfile.read(LEMON_WAV)[0], soundfile.read("a.wav")[0]
    assert np.array_equal(after[16_400:23_000], before[16_400:23_000])
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 15


def test_a_corrected_pitch_is_what_is_analysed_and_learnt(corrected):
    call(corrected, "Formula", "self * 1.5")
    corrected.save("fixed/lemon.Pitch")
    f0 = corrected.selected_array["frequency"]
    Path("c").mkdir()
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, "c")
    result = prosodyio.analyze(LEMON, f0=corrected)
    assert np.median(result.contour.at(corrected.xs()[f0 > 0]) / f0[f0 > 0]) == approx(1, abs=0.01)
    speaker = prosodyio.train("c", model="momel", f0="fixed")
    assert speaker.range.middle == approx(np.median(f0[f0 > 0]), rel=0.01)


def test_a_corrected_pitch_must_be_this_recordings(corrected, refused):
    assert "lasts 2.29 s" in refused("analyze", MARIANNA, "--f0", "fixed/lemon.Pitch")
    assert "frame by frame" in refused(
        "analyze", MARIANNA, "--f0", MARIANNA.with_suffix(".PitchTier")
    )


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


def test_the_cases_of_praats_own_files():
    assert prosodyio.read(CASES / "small.Pitch").pitch.f0 == approx(120, abs=0.1)
    assert prosodyio.read(CASES / "praat_listing.txt").pitch.f0.tolist() == [0, 100.5, 101]


def test_a_track_in_semitones_is_refused():
    with pytest.raises(ProsodyError, match="give it in Hz"):
        prosodyio.read("time,F0 (st)\n0,90\n")


@pytest.mark.parametrize(
    ("extension", "kind"),
    [("au", "AU"), ("sph", "NIST"), ("WAV", "NIST"), ("ogg", "OGG"), ("mp3", "MP3")],
)
def test_other_sound_files_are_found_and_read(cli, extension, kind):
    shutil.copy(LEMON, ".")
    soundfile.write(f"lemon.{extension}", *soundfile.read(LEMON_WAV), format=kind)
    assert "hum" not in cli("generate", "lemon.TextGrid", "-o", "out.wav").err
    shutil.copy(f"lemon.{extension}", "nameless")
    cli("convert", LEMON, "out.csv", "--pitch", "nameless")
    assert np.median(cents_off(LEMON_WAV, *read_csv("out.csv"))) < 10


def test_a_second_run_measures_nothing_again(monkeypatch, two_voices):
    first = prosodyio.train("c", model="momel", channel=1, jobs=1)
    monkeypatch.delattr("prosodyio.audio.analyzed_recording.measure_pitch")
    assert prosodyio.train("c", model="momel", channel=1, jobs=1) == first


def test_no_more_errors_than_praat_against_a_laryngograph(data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import trackers

    ours, praat = (trackers.judge(tracker) for tracker in (trackers.ours, trackers.praat))
    assert ours[0] <= praat[0] and ours[1] <= praat[1]
