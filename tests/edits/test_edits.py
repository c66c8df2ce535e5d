"""Edits change what they name, and nothing else."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import (
    LEMON,
    LEMON_WAV,
    MARIANNA,
    MODELS,
    buzz,
    cents_off,
    contour,
    labels,
    notes_of,
    praat_pitch,
    read_pho,
    utterance,
)
from pytest import approx

import prosodyio
from prosodyio import Contour, IntervalTier, ProsodyError, UsageError

HILL = Contour([0, 0.65, 0.9, 1.15, 1.8], [100, 100, 150, 100, 100])  # on b, from 0.6 to 1.2 s


def edited(edits, pitch=HILL, **options):
    return prosodyio.generate(utterance("a b c"), pitch=pitch, parameters=edits, **options)


def hertz(edits, times, pitch=HILL):
    return edited(edits, pitch).contour.at(times)


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({"shift": "12st"}, [200, 200, 300, 200]),
        ({"b:shift": "-10Hz"}, [100, 90, 140, 100]),
        ({"@2..c:shift": "1200cents"}, [100, 200, 300, 200]),
        ({"0.8s..1000ms:shift": 12}, [100, 100, 300, 100]),
        ({"scale": 0}, [100, 100, 100, 100]),
        ({"scale": -1}, [100, 100, 100 / 1.5, 100]),
        ({"scale": 2}, [100, 100, 225, 100]),
        ({"b:height": "12st"}, [100, 100, 300, 100]),
        ({"b:height": "-25Hz"}, [100, 100, 125, 100]),
        ({"b:peak_f0": "180Hz"}, [100, 100, 180, 100]),
        ({"c:final": "12st"}, [100, 100, 150, 100 * 2**0.5]),
        ({"c:final_f0": "64Hz"}, [100, 100, 150, 80]),
        ({"b:targets": "start 200Hz, 50% PEAK, end -12st", "PEAK": 90}, [100, 193.7, 90, 100]),
    ],
)
def test_each_edit_by_its_formula(edits, expected):
    assert hertz(edits, [0.3, 0.612, 0.9, 1.5]) == approx(expected, abs=0.3)


@pytest.mark.parametrize(("value", "time"), [("40ms", 0.94), ("-0.1s", 0.8), ("vowel+30ms", 0.83)])
def test_a_peak_moves_in_time_and_keeps_its_height(value, time):
    f0 = edited({"b:peak_time": value}).contour
    assert (f0.times[f0.f0.argmax()], f0.f0.max()) == approx((time, 150), abs=0.006)
    assert f0.at([0.45, 1.35]) == approx([100, 100])


@pytest.mark.parametrize("edit", ["shift=5st", "scale=3", "height=5st", "final=5st"])
def test_a_change_fades_out_without_a_step_and_keeps_the_detail(edit):
    times = np.arange(361) * 0.005
    ripple = 2 ** (0.2 * np.sin(2 * np.pi * times / 0.02) / 12)
    name, value = edit.split("=")
    plain, rippled = (
        hertz({f"b:{name}": value}, times, Contour(times, HILL.at(times) * detail))
        for detail in (1, ripple)
    )
    far = (times < 0.45) | (times > 1.35)
    assert plain[far] == approx(100) and np.abs(np.diff(12 * np.log2(plain))).max() < 1
    kept = 12 * np.log2(rippled / plain)[130:230]
    assert np.corrcoef(kept, np.log(ripple[130:230]))[0, 1] > 0.8


@pytest.mark.parametrize("engine", ["world", "psola"])
@pytest.mark.parametrize(
    "edit", ["height=4st", "peak_time=40ms", "gain=4dB", "lowpass=400", "duration=1.3"]
)
def test_far_samples_are_the_recordings_own(cli, engine, edit):
    cli("edit", LEMON, "--set", f"melon:{edit}", "--engine", engine, "-o", "out.wav")
    word = next(word for word in prosodyio.read(LEMON).words if word.label == "melon")
    (old, rate), (new, _) = (soundfile.read(path, dtype="int16") for path in (LEMON_WAV, "out.wav"))
    before, after = round((word.start - 0.15) * rate), len(old) - round((word.end + 0.15) * rate)
    assert np.array_equal(new[:before], old[:before]) and np.array_equal(new[-after:], old[-after:])
    assert not np.array_equal(new[before : before + 8000], old[before : before + 8000])


@pytest.mark.parametrize("engine", ["world", "psola"])
@pytest.mark.parametrize("size", [1, 2.5, 4])
def test_a_seam_in_the_middle_of_voice_has_no_dip_or_jump(engine, size):
    audio = buzz("in.wav", [0, 1.8], [120, 120])
    options = {"parameters": {"b:shift": size}, "engine": engine, "output": "out.wav"}
    track = prosodyio.edit(utterance("a b c"), audio=audio, **options).track()
    assert len(cents := cents_off("out.wav", track.times, track.f0)) > 170 and cents.max() < 45
    samples = soundfile.read("out.wav")[0]
    level = 10 * np.log10(np.convolve(samples**2, np.hanning(400), mode="valid"))
    assert np.ptp(level[2000:-2000]) < 3.5


@pytest.mark.parametrize("engine", ["world", "psola"])
def test_a_higher_peak_is_no_louder_or_softer(data, engine):
    labels, levels = data / "corpora/dutch_nathalie/nl_rhasspy_19.TextGrid", []
    for height in (0, 6):
        prosodyio.edit(labels, parameters={"lekker:height": height}, engine=engine, output="a.wav")
        samples, rate = soundfile.read("a.wav")
        levels.append(10 * np.log10(np.mean(samples[int(0.92 * rate) : int(0.96 * rate)] ** 2)))
    assert levels[1] == approx(levels[0], abs=1.5)


def test_a_peak_before_the_stressed_syllable_is_warned_of():
    def said(hz):
        audio = buzz("in.wav", [0, 0.3, 0.45, 0.62, 0.8, 2.1], [100, 100, *hz, 100, 100])
        return notes_of(prosodyio.edit, MARIANNA, audio=audio, parameters={"Marianna:height": 2})

    assert "highest before its stressed syllable" in said([130, 100])
    assert "highest before" not in said([100, 130])


def test_a_peak_that_leaves_its_word_and_an_idle_filter_are_said():
    assert "just outside 'melon'" in notes_of(
        prosodyio.edit, LEMON, parameters={"melon:peak_time": "end+40ms"}
    )
    assert "changes next to nothing" in notes_of(
        prosodyio.edit, LEMON, parameters={"lowpass": 8000}, output="a.wav"
    )


@pytest.mark.parametrize("model", MODELS)
def test_edits_follow_any_model(model):
    plain, higher = (contour(LEMON, model, None, edits) for edits in ({}, {"melon:shift": "12st"}))
    assert higher.at([0.5, 2.0]) / plain.at([0.5, 2.0]) == approx([1, 2])


def test_a_textgrid_holds_the_edited_pitch_and_not_the_models_labels():
    result = prosodyio.generate(utterance("a b"), tune="a=H", parameters={"a:height": "3st"})
    again = prosodyio.read(prosodyio.dumps(result, "textgrid"))
    assert again.tier("rfc-tones") is None and again.pitch.f0.max() == approx(
        result.contour.f0.max(), abs=0.1
    )


def test_a_phos_own_points_are_edited_in_a_file_and_in_a_stream(cli):
    Path("in.pho").write_text("_ 50\nm 100 0 100\na 200 50 140 100 100\n_ 50\n")
    cli("edit", "in.pho", "--set", "@1:peak_f0=200", "@1:duration=2", "-o", "out.pho")
    _, start, end, points = read_pho(Path("out.pho").read_text())[2]
    assert end - start == approx(0.4) and max(f0 for _, f0 in points) == approx(200, abs=1.5)
    command = (
        "prosodyio generate - --speaker male --tune '' --set scale=0 shift=200Hz --to pho -o -"
    )
    piped = subprocess.check_output(f"{command} < in.pho", shell=True, text=True)
    assert all(290 < f0 < 315 for row in read_pho(piped) for _, f0 in row[3])


def test_a_recording_without_labels_is_edited_by_times(cli, refused):
    buzz("in.wav", [0, 1.5], [120, 120])
    cli("edit", "in.wav", "--set", "0.5s..0.9s:shift=12st", "-o", "out.wav")
    assert np.interp([0.2, 0.7, 1.3], *praat_pitch("out.wav")) == approx([120, 240, 120], abs=1)
    assert "name a syllable" in refused("edit", "in.wav", "--set", "a:shift=1", "-o", "other.wav")


def test_a_folder_is_edited(cli):
    Path("in").mkdir()
    for path in (LEMON, LEMON_WAV):
        shutil.copy(path, "in")
    cli("edit", "in", "--set", "scale=0", "--to", "wav", "-o", "out")
    f0 = praat_pitch("out/lemon.wav")[1]
    assert np.ptp(np.percentile(f0[f0 > 0], [5, 95])) < 2


def test_a_gain_that_would_clip_is_limited_and_said(cli):
    assert "would clip" in cli("edit", LEMON, "--set", "melon:gain=30dB", "-o", "out.wav").err
    assert np.abs(soundfile.read("out.wav")[0]).max() < 0.99


def test_another_reading_is_matched_by_word():
    """Their `b` has two syllables, and they pause before `c`."""
    words = [(0, 0.3, "a"), (0.3, 0.9, "b"), (0.9, 1.2, ""), (1.2, 1.5, "c")]
    theirs = utterance("x x x _ x", 0.1).with_tiers([IntervalTier("words", words)])
    prosodyio.write(theirs, "theirs.TextGrid")
    buzz("theirs.wav", [0, 1.5], [200, 260])
    edits = {"pitch_from": "theirs.wav"}
    assert hertz(edits, [0.3, 0.9, 1.5]) == approx([206, 224, 254], abs=1)
    assert "differ in number: 'b'" in notes_of(edited, edits)
    assert hertz(edits | {"register": "own"}, 0.9) == approx(100, abs=1)
    timed = edited({"duration_from": "theirs.TextGrid"}).utterance
    assert np.array([w[:2] for w in timed.words]) == approx(
        np.array([(0, 0.3), (0.3, 0.9), (1.2, 1.5)])
    )


def test_random_values_follow_the_seed_and_have_their_spread():
    def drawn(seed):
        result = edited({"random_pitch": "100cents", "random_points": 100}, seed=seed)
        return np.array(labels(result, "random_pitch"), dtype=float)

    assert np.array_equal(drawn(1), drawn(1)) and not np.array_equal(drawn(1), drawn(2))
    values = np.concatenate([drawn(seed) for seed in range(20)])
    # A normal distribution that is cut at 2.2 keeps a standard deviation of 0.916.
    assert values.std() == approx(0.916, abs=0.04) and np.abs(values).max() <= 2.2


@pytest.mark.parametrize(
    ("edits", "kind", "message"),
    [
        ({"b:height": "3ms"}, UsageError, "b:height cannot be '3ms'; write it like 2st"),
        ({"b:height": "1,5st"}, UsageError, "cannot be '1,5st'"),
        ({"duration": 0}, UsageError, "from 0.1 to 10"),
        ({"b:hight": 1}, UsageError, "no edit 'hight'; the edits are: shift"),
        ({"b:targets": "start PEAK"}, UsageError, "PEAK, which has no value"),
        ({"b:targets": "top 100"}, UsageError, "no landmark 'top'"),
        ({"b:targets": "end 100, start 90"}, ProsodyError, "put them in order"),
        ({"b:targets": "end+200ms 100"}, ProsodyError, "lies outside 'b'"),
        ({"b:peak_time": "900ms"}, ProsodyError, "out of 'b'"),
        ({"c..a:shift": 1}, ProsodyError, "runs backwards"),
        ({"1s..9s:shift": 1}, ProsodyError, "no stretch of this utterance"),
        ({"shift": "90st"}, ProsodyError, "outside 20 to 2000 Hz"),
        ({}, UsageError, "there is no edit"),
    ],
)
def test_a_wrong_edit_is_refused(edits, kind, message):
    with pytest.raises(kind, match=message):
        prosodyio.edit(
            utterance("a b c"), audio=buzz("in.wav", [0, 1.8], [120, 130]), parameters=edits
        )


def test_a_place_with_no_voice_is_refused():
    with pytest.raises(ProsodyError, match="has no pitch to change"):
        prosodyio.edit("a 200 0 100\ns 300\na 200 0 100\n", parameters={"0.25s..0.45s:height": 2})
