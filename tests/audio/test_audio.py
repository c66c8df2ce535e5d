import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import (
    CASES,
    LEMON,
    LEMON_WAV,
    MARIANNA,
    buzz,
    cents_off,
    level,
    notes_of,
    praat_pitch,
    read_csv,
    utterance,
)
from pytest import approx
from scipy.signal import resample_poly

import prosodyio
from prosodyio import Interval, IntervalTier
from prosodyio.audio.resynthesis.time_stretch import spliced
from prosodyio.core.timing import Timing


@pytest.mark.parametrize("engine", ["world", "psola"])
@pytest.mark.parametrize(
    ("rate", "channels", "subtype", "peak"),
    [
        (8000, 1, "PCM_16", 0.5),
        (11_025, 1, "PCM_16", 0.05),
        (16_000, 1, "PCM_16", 0.999),
        (44_100, 2, "PCM_24", 0.9),
        (48_000, 1, "FLOAT", 0.5),
    ],
)
def test_length_rate_level_and_pitch(cli, engine, rate, channels, subtype, peak):
    samples = resample_poly(soundfile.read(LEMON_WAV)[0], rate, 16_000)
    samples *= peak / np.abs(samples).max()
    soundfile.write("in.wav", np.tile(samples[:, None], channels), rate, subtype)
    cli(
        "generate",
        LEMON,
        "--audio",
        "in.wav",
        "--speaker",
        "male",
        "--engine",
        engine,
        "-o",
        "out.wav",
        "-o",
        "out.csv",
    )
    out, out_rate = soundfile.read("out.wav")
    assert (len(out), out_rate) == (len(samples), rate)
    assert soundfile.info("out.wav").subtype == subtype.replace("FLOAT", "PCM_24")
    assert level("out.wav") == approx(level("in.wav"), abs=0.1) and np.abs(out).max() < 0.99
    cents = cents_off("out.wav", *read_csv("out.csv"))
    assert len(cents) > 200 and np.mean(cents <= 50) > 0.95


def test_channels_in_opposite_phase_do_not_cancel(cli):
    samples = soundfile.read(LEMON_WAV)[0]
    soundfile.write("in.wav", np.c_[samples, -samples], 16_000)
    assert "cancel" in cli("generate", LEMON, "--audio", "in.wav", "-o", "out.wav").err
    assert level("out.wav") == approx(level(LEMON_WAV), abs=0.1)


ENGINES = pytest.mark.parametrize("engine", ["world", "psola"])


def with_fricative():
    """A vowel of 120 Hz, noise from 0.4 to 0.8 s with a burst in it, and the vowel again."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    samples[6400:12_800] = np.random.default_rng(0).normal(0, 0.03, 6400)
    samples[9000:9020] = 0.6
    soundfile.write("in.wav", samples, 16_000)
    return soundfile.read("in.wav")[0]


def spoken_at(f0, pho, **options):
    Path("in.pho").write_text(pho)
    prosodyio.convert("in.pho", "out.wav", audio="in.wav", pitch=([0, 1.2], [f0, f0]), **options)
    return soundfile.read("out.wav")[0]


@ENGINES
@pytest.mark.parametrize("pho", ["a 400\ns 400\na 400\n", "a 1200\n"])
def test_what_is_unvoiced_keeps_its_own_samples(engine, pho):
    before = with_fricative()
    assert np.array_equal(spoken_at(160, pho, engine=engine)[7000:12_200], before[7000:12_200])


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


def test_voice_far_outside_the_labels_is_kept_and_said_unless_the_recording_is_trusted(cli):
    Path("in.pho").write_text("a 400\ns 400\na 400\n")
    buzz("in.wav", [0, 1.2], [120, 120])
    for voicing, heard, in_track in (("both", 120, 0), ("recording", 160, 160)):
        options = ["--set", "two.min=160", "two.max=200", "C.fall_amp=0", "literal=yes"]
        options += ["--voicing", voicing]
        err = cli(
            "generate", "in.pho", "--tune", "", *options, "-o", "out.wav", "-o", "out.csv"
        ).err
        assert ("0.45 to 0.75 s lies outside" in err) == (voicing == "both")
        assert np.interp(0.6, *praat_pitch("out.wav")) == approx(heard, abs=1)
        assert np.interp(0.6, *read_csv("out.csv")) == in_track


@ENGINES
def test_creak_keeps_its_pulses(cli, engine):
    audio = CASES / "mana_creak.wav"
    options = ["--audio", audio, "--engine", engine, "-o", "o.wav", "-o", "o.svg"]
    assert "creaky at 0.8" in cli("generate", CASES / "mana.TextGrid", *options).err
    assert np.array_equal(soundfile.read("o.wav")[0][14_100:], soundfile.read(audio)[0][14_100:])
    assert ">creak<" in Path("o.svg").read_text()


def retimed_sound(place, ratio, engine):
    Path("in.pho").write_text("a 400\n_ 0\ns 400\n_ 0\na 400\n")
    words = [(0, 0.4, "one"), (0.4, 0.8, "hiss"), (0.8, 1.2, "two")]
    labels = prosodyio.read("in.pho").with_tiers([IntervalTier("words", words)])
    prosodyio.write(labels, "in.TextGrid")
    prosodyio.stimuli("in.TextGrid", "set", vary={f"{place}:duration": [ratio]}, engine=engine)
    return soundfile.read("set/in_01.wav")[0]


@ENGINES
@pytest.mark.parametrize("ratio", [0.5, 1.5, 4])
def test_a_fricative_keeps_its_samples_when_the_vowel_before_it_changes_length(engine, ratio):
    before, after = with_fricative()[7000:12_200], retimed_sound("one", ratio, engine)
    moved = after[round(7000 + 6400 * (ratio - 1)) :][: len(before)]
    assert moved == approx(before * moved.std() / before.std(), abs=1e-4)
    times, f0 = praat_pitch("set/in_01.wav")
    assert f0[(times > 0.03) & (times < 0.4 * ratio - 0.05)] == approx(120, rel=0.03)


@pytest.mark.parametrize("ratio", [0.4, 1.3, 3])
def test_a_fricative_of_another_length_is_cut_from_its_own_samples(ratio):
    with_fricative()
    after = retimed_sound("hiss", ratio, "world")
    start, end = 0.4 + 0.05 * ratio, 0.4 + 0.35 * ratio
    noise = after[round(start * 16_000) : round(end * 16_000)]
    times, f0 = praat_pitch("set/in_01.wav")
    assert len(after) == round(16_000 * (0.8 + 0.4 * ratio))
    assert not f0[(times > start) & (times < end)].any()
    assert np.count_nonzero(noise > 0.9 * noise.max()) == 20  # the burst, once and whole


def decibels(samples, size):
    """The level of each window of so many samples."""
    return 10 * np.log10(np.convolve(samples**2, np.ones(size) / size, "valid") + 1e-12)


@pytest.mark.parametrize("ratio", [1.1, 1.25, 1.5, 2, 3])
@pytest.mark.parametrize("closure", [400, 800, 1300])
def test_a_longer_cluster_has_one_smooth_fricative_and_one_burst(closure, ratio):
    fricative = 0.05 * np.minimum(1, 8 * np.hanning(6000 - closure))
    burst = 0.1 * np.exp(-np.arange(400) / 150)
    envelope = np.r_[fricative, np.zeros(closure), burst] + 0.0003
    samples = with_fricative()
    samples[6400:12_800] = envelope * np.random.default_rng(closure).normal(size=6400)
    soundfile.write("in.wav", samples, 16_000)
    after = retimed_sound("hiss", ratio, "world")[6400 : round(6400 * (1 + ratio))]
    levels = decibels(np.diff(after), 80)
    hiss = np.median(levels)
    loud = np.flatnonzero(levels > hiss - 5)
    (gap,) = np.flatnonzero(np.diff(loud) > 200)
    assert levels[loud[0] : loud[gap]].min() > hiss - 8 and loud[0] < 500 * ratio
    assert loud[-1] - loud[gap + 1] < 320  # the burst lasts as long as it did
    silent = np.count_nonzero(levels < hiss - 30)
    assert silent + len(burst) == approx((closure + len(burst)) * ratio, abs=160 * ratio)
    times, f0 = praat_pitch("set/in_01.wav")
    assert not f0[(times > 0.45) & (times < 0.35 + 0.4 * ratio)].any()


@pytest.mark.parametrize("ratio", [1.25, 1.5, 2])
def test_the_s_and_t_of_steels_come_once(data, ratio):
    labels = data / "corpora/arctic_bdl/arctic_a0001.TextGrid"
    prosodyio.stimuli(labels, "set", vary={"steels:duration": [ratio]})
    samples = soundfile.read("set/arctic_a0001_01.wav")[0]
    cluster = samples[round(1.97 * 16_000) : round((1.99 + 0.2 * ratio) * 16_000)]
    levels = decibels(np.diff(cluster), 80)
    loud = levels > levels.max() - 25
    assert np.count_nonzero(loud[1:] & ~loud[:-1]) == 2


@pytest.mark.parametrize("shape", [(1,), (7,), (319,), (321,), (700, 2), (5000,)])
@pytest.mark.parametrize("ratio", [1.01, 2, 10])
def test_a_stretch_of_any_size_is_filled_when_it_grows(shape, ratio):
    samples = np.random.default_rng(0).uniform(0.4, 0.6, shape)
    seconds = len(samples) / 16_000
    longer = spliced(samples, 16_000, Timing((0, seconds), (0, ratio * seconds)), ())
    assert len(longer) == round(ratio * len(samples)) and longer.min() >= 0.4


def clipped():
    """A vowel that is clipped from 0.2 to 0.6 s, and weak around that."""
    samples = soundfile.read(buzz("in.wav", [0, 1.2], [120, 120]))[0]
    gain = np.interp(np.arange(19_200) / 16_000, [0.15, 0.2, 0.6, 0.65], [0.3, 12, 12, 0.3])
    return np.clip(gain * samples, -0.99, 0.99)


@ENGINES
def test_weak_voice_does_not_make_up_for_limited_peaks(engine):
    samples = np.r_[clipped()[:16_000], np.zeros(3200), 0.8 * clipped()]
    result = prosodyio.generate("a 2400\n", audio=(samples, 16_000), pitch=([0, 2.4], [100, 100]))
    assert notes_of(result.sound, engine=engine).count("clip") == 1
    after, weak = result.sound(engine=engine).samples, slice(12_000, 15_000)
    assert 20 * np.log10(after[weak].std() / samples[weak].std()) == approx(0, abs=3)
    assert np.abs(after).max() <= 0.99


def test_a_level_that_is_out_of_reach_is_said_and_not_forced(cli):
    shutil.copy(LEMON, ".")
    shutil.copy(LEMON_WAV, ".")
    cli("stimuli", "lemon.TextGrid", "--level", -30, "-o", "soft")
    assert "under its level" in cli("stimuli", "lemon.TextGrid", "--level", -10, "-o", "loud").err
    soft, loud = (soundfile.read(f"{name}/lemon_01.wav")[0] for name in ("soft", "loud"))
    assert loud[:3000].std() == approx(10 * soft[:3000].std(), rel=0.05)


@pytest.mark.parametrize("f0", [120, 250, 320])
def test_overlap_add_brings_no_dc(f0):
    phase = 2 * np.pi * 180 * np.arange(19_200) / 16_000
    soundfile.write("in.wav", 0.2 * sum(np.cos(k * phase) / k for k in range(1, 12)), 16_000)
    after = spoken_at(f0, "a 1200\n", engine="psola")
    assert np.average(after, weights=np.hanning(len(after))) == approx(0, abs=2e-4)


@pytest.mark.parametrize("lowest", [42, 47.5])
def test_overlap_add_raises_a_voice_from_under_50_hz(lowest):
    buzz("in.wav", [0, 0.5, 0.8, 1.2], [70, lowest, lowest, 70])
    spoken_at(90, "a 1200\n", engine="psola", pitch_floor=35, pitch_ceiling=200)
    times, f0 = praat_pitch("out.wav")
    assert f0[(times > 0.1) & (times < 1.1)] == approx(90, rel=0.02)


@ENGINES
def test_a_dc_offset_changes_nothing_else(engine):
    samples, rate = soundfile.read(LEMON_WAV)
    plain, offset = (
        prosodyio.generate(LEMON, audio=(0.2 * samples + dc, rate)).sound(engine=engine).samples
        for dc in (0, 0.05)
    )
    assert offset.std() == approx(plain.std(), rel=0.02)
    assert offset.mean() - plain.mean() == approx(0.05, abs=0.001)


def test_a_sets_level_is_that_of_the_speech_and_is_limited_only_there(cli):
    samples = soundfile.read(LEMON_WAV)[0]
    for name, changed in (("loud", samples / np.abs(samples).max()), ("dc", samples / 9 + 0.05)):
        soundfile.write(f"{name}.wav", changed, 16_000)
        err = cli("stimuli", LEMON, "--audio", f"{name}.wav", "--level", -40, "-o", name).err
        assert "turned down" not in err
        assert soundfile.read(f"{name}/lemon_01.wav")[0].std() == approx(0.01, rel=0.01)


@pytest.mark.parametrize(("tier", "channel", "median"), [(2, 0, 103), (4, 1, 195)])
def test_in_a_dialogue_the_other_channel_is_kept(cli, tier, channel, median):
    audio = CASES / "dialogue.wav"
    options = ["--tier", f"phones={tier}", "--audio", audio, "-o", "out.wav", "-o", "out.csv"]
    assert (
        f"fit channel {channel + 1}" in cli("generate", CASES / "dialogue.TextGrid", *options).err
    )
    before, after = soundfile.read(audio)[0], soundfile.read("out.wav")[0]
    assert np.array_equal(after[:, 1 - channel], before[:, 1 - channel])
    soundfile.write("own.wav", after[:, channel], 16_000)
    times, f0 = read_csv("out.csv")
    assert np.median(f0[f0 > 0]) == approx(median, rel=0.1)
    assert np.median(cents_off("own.wav", times, f0)) < 15


def test_in_one_channel_the_other_speaker_is_kept_and_sets_no_range():
    low, high = (soundfile.read(buzz("in.wav", [0, 1.2], [f0, f0]))[0] for f0 in (100, 220))
    both = np.r_[low[:16_000], np.zeros(3200), high]
    result = prosodyio.generate(utterance("_ _ a b"), audio=(both, 16_000))
    assert result.track().f0[result.track().f0 > 0].min() > 180
    assert result.sound().samples[:19_000] == approx(both[:19_000], abs=1e-7)


def test_the_other_channel_follows_a_change_of_timing():
    samples = soundfile.read(LEMON_WAV)[0]
    clicks = np.zeros(len(samples))
    clicks[[8000, 40_000]] = 0.9
    clicks[::2] += 0.01
    options = {"model": "dobnikar", "parameters": {"pauses": "draw"}, "channel": 1}
    result = prosodyio.generate(LEMON, audio=(np.c_[samples, clicks], 16_000), **options)
    gained = result.utterance.end - prosodyio.read(LEMON).end
    found = np.flatnonzero(result.sound().samples[:, 1] > 0.5)
    assert found == approx([8000, 40_000 + 16_000 * gained], abs=1) and abs(gained) > 0.01


def test_a_deep_contour_on_a_high_voice():
    buzz("in.wav", [0, 1.2], [250, 250])
    settings = {"two.min": 45, "C.fall_amp": 0, "literal": "yes"}
    prosodyio.write(
        prosodyio.generate(utterance("a b"), tune="", audio="in.wav", parameters=settings),
        "out.wav",
    )
    samples = soundfile.read("out.wav")[0][4000:12_000]
    lags = np.correlate(samples, samples, "full")[len(samples) - 1 :]
    assert 16_000 / (100 + lags[100:500].argmax()) == approx(45, abs=0.5)


def test_a_long_recording_is_cut_without_a_trace(cli):
    samples, one = soundfile.read(LEMON_WAV)[0], prosodyio.read(LEMON)
    soundfile.write("long.wav", np.tile(samples, 14), 16_000)
    step = len(samples) / 16_000
    tiers = [
        IntervalTier(
            t.name,
            [Interval(a + n * step, b + n * step, x) for n in range(14) for a, b, x in t.items],
        )
        for t in one.tiers
    ]
    prosodyio.write(replace(one, tiers=tiers, end=14 * step), "long.TextGrid")
    cli("generate", "long.TextGrid", "-o", "out.wav", "-o", "out.csv")
    out = soundfile.read("out.wav")[0].reshape(14, -1)
    assert out.std(1) == approx(samples.std(), rel=0.03)
    assert np.mean(cents_off("out.wav", *read_csv("out.csv")) <= 50) > 0.95


def test_with_no_recording_a_hum(cli):
    Path("in.pho").write_text("_ 100\nm 100\na 300\ns 200\na 300\n")
    assert "hum" in cli("generate", "in.pho", "-o", "out.wav", "-o", "out.csv").err
    assert np.median(cents_off("out.wav", *read_csv("out.csv"))) < 5
    samples = soundfile.read("out.wav")[0]
    assert len(samples) == 16_000 and not samples[8100:11_100].any()


def test_wrong_recordings_are_refused(refused):
    assert "lasts 3.38 s" in refused("generate", MARIANNA, "--audio", LEMON_WAV, "-o", "out.wav")
    assert "lasts 2.29 s" in refused(
        "generate", LEMON, "--audio", MARIANNA.with_suffix(".wav"), "-o", "out.wav"
    )
    assert "not a readable recording" in refused(
        "generate", LEMON, "--audio", LEMON, "-o", "out.wav"
    )
    soundfile.write("silent.wav", np.zeros(54_000), 16_000)
    assert "no voiced speech" in refused(
        "generate", LEMON, "--audio", "silent.wav", "-o", "out.wav"
    )


@pytest.mark.parametrize("corpus", ["arctic_slt/dev", "arctic_bdl", "dutch_nathalie"])
def test_praat_measures_95_percent_within_50_cents(data, corpus):
    cents, kept = [], []
    for audio in sorted((data / "corpora" / corpus).glob("*.flac"))[:20]:
        result = prosodyio.generate(
            audio.with_suffix(".utt" if "slt" in corpus else ".TextGrid"), audio=audio
        )
        prosodyio.write(result, "out.wav", "out.csv")
        cents.append(cents_off("out.wav", *read_csv("out.csv")))
        (times, before), after = praat_pitch(audio), praat_pitch("out.wav")[1]
        kept.append(after[(before > 0) & (np.interp(times, *read_csv("out.csv")) > 50)] > 0)
    assert np.mean(np.concatenate(kept)) >= 0.97
    assert np.mean(np.concatenate(cents) <= 50) >= 0.95
