"""Resynthesis with either engine, measured with Praat."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from audio_helpers import ENGINES, spoken_at, with_fricative
from helpers import LEMON, LEMON_WAV, buzz, cents_off, level, praat_pitch, read_csv, utterance
from pytest import approx
from scipy.signal import resample_poly

import prosodyio
from prosodyio import Interval, IntervalTier


@ENGINES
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
    options = ["--audio", "in.wav", "--speaker", "male", "--engine", engine]
    cli("generate", LEMON, *options, "-o", "out.wav", "-o", "out.csv")
    out, out_rate = soundfile.read("out.wav")
    assert (len(out), out_rate) == (len(samples), rate)
    assert soundfile.info("out.wav").subtype == subtype.replace("FLOAT", "PCM_24")
    assert level("out.wav") == approx(level("in.wav"), abs=0.1) and np.abs(out).max() < 0.99
    cents = cents_off("out.wav", *read_csv("out.csv"))
    assert len(cents) > 200 and np.mean(cents <= 50) > 0.95


@ENGINES
@pytest.mark.parametrize("pho", ["a 400\ns 400\na 400\n", "a 1200\n"])
def test_what_is_unvoiced_keeps_its_own_samples(engine, pho):
    before = with_fricative()
    assert np.array_equal(spoken_at(160, pho, engine=engine)[7000:12_200], before[7000:12_200])


@ENGINES
def test_a_dc_offset_changes_nothing_else(engine):
    samples, rate = soundfile.read(LEMON_WAV)
    plain, offset = (
        prosodyio.generate(LEMON, audio=(0.2 * samples + dc, rate)).sound(engine=engine).samples
        for dc in (0, 0.05)
    )
    assert offset.std() == approx(plain.std(), rel=0.02)
    assert offset.mean() - plain.mean() == approx(0.05, abs=0.001)


@ENGINES
@pytest.mark.parametrize("size", [1, 2.5, 4])
def test_a_crossfade_in_the_middle_of_voice_has_no_dip_or_jump(engine, size):
    audio = buzz("in.wav", [0, 1.8], [120, 120])
    options = {"parameters": {"b:shift": size}, "engine": engine, "output": "out.wav"}
    track = prosodyio.edit(utterance("a b c"), audio=audio, **options).track()
    assert len(cents := cents_off("out.wav", track.times, track.f0)) > 170 and cents.max() < 45
    samples = soundfile.read("out.wav")[0]
    level = 10 * np.log10(np.convolve(samples**2, np.hanning(400), mode="valid"))
    assert np.ptp(level[2000:-2000]) < 3.5


@ENGINES
def test_a_higher_peak_is_no_louder_or_softer(data, engine):
    labels, levels = data / "corpora/dutch_nathalie/nl_rhasspy_19.TextGrid", []
    for height in (0, 6):
        prosodyio.edit(labels, parameters={"lekker:height": height}, engine=engine, output="a.wav")
        samples, rate = soundfile.read("a.wav")
        levels.append(10 * np.log10(np.mean(samples[int(0.92 * rate) : int(0.96 * rate)] ** 2)))
    assert levels[1] == approx(levels[0], abs=1.5)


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
