"""Each command of docs/recipes.md runs, and Praat finds in its sounds what the page promises."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile
from helpers import LEMON, LEMON_WAV, ROOT, SAMPLES
from pytest import approx

import prosodyio

SECTIONS = re.split(r"^## ", (ROOT / "docs/recipes.md").read_text(encoding="utf-8"), flags=re.M)[1:]
UTTERANCE = prosodyio.read(LEMON)
MELON, MORNING = (next(w for w in UTTERANCE.words if w.label.startswith(n)) for n in ("mel", "mor"))


@pytest.fixture
def recipe(cli):
    """Runs the commands under a heading, and gives the rows of the set that they make."""

    def run(heading):
        shutil.copytree(SAMPLES, "samples")
        (section,) = [text for text in SECTIONS if text.startswith(heading)]
        code = re.search(r"```sh\n(.*?)```", section, re.S)[1].replace("\\\n", "")
        for line in code.splitlines():
            cli(*shlex.split(line)[1:])
        (manifest,) = Path().glob("*/manifest.csv")
        with open(manifest, encoding="utf-8", newline="") as file:
            rows = [row | {"file": manifest.with_name(row["file"])} for row in csv.DictReader(file)]
        assert [row["warnings"] for row in rows] == [""] * len(rows)
        return rows

    return run


def pitch(path, start=0.0, end=99.0):
    """Praat's voiced frames between two times: their times, and semitones above 1 Hz."""
    found = parselmouth.Sound(str(path)).to_pitch(0.005, 65, 300)
    times, f0 = found.xs(), found.selected_array["frequency"]
    kept = (f0 > 0) & (times >= start) & (times <= end)
    return times[kept], 12 * np.log2(f0[kept])


def hertz_at(path, time):
    return 2 ** (np.interp(time, *pitch(path)) / 12)


def decibels(path, start, end):
    return parselmouth.Sound(str(path)).extract_part(start, end).get_intensity()


def test_every_recipe_has_a_test():
    tested = re.findall(r'recipe\("([^"]+)"\)', Path(__file__).read_text(encoding="utf-8"))
    assert all(section.startswith(tuple(tested)) for section in SECTIONS)


def test_peak_alignment(recipe):
    vowel = next(p.start for p in UTTERANCE.phones if p.label == "eh" and p.start > MELON.start)
    peaks = []
    for row in recipe("Peak alignment"):
        times, st = pitch(row["file"], MELON.start, MELON.end)
        late = 1000 * (times[st.argmax()] - vowel)
        assert late == approx(float(row["melon_peak_time"]), abs=15)
        peaks.append(st.max())
    assert np.ptp(peaks) < 0.4 and row["melon_peak_time_unit"] == "ms from vowel"


def test_peak_height(recipe):
    own = pitch(LEMON_WAV, MELON.start, MELON.end)[1].max()
    peaks = [pitch(row["file"], MELON.start, MELON.end)[1].max() for row in recipe("Peak height")]
    assert np.array(peaks) - own == approx([0, 2, 4, 6], abs=0.3)


def test_fall_to_rise(recipe):
    glides = [pitch(row["file"], MORNING.start, MORNING.end)[1] for row in recipe("From a fall")]
    assert [np.median(st[-5:]) - np.median(st[:5]) for st in glides] == approx(
        [-3, 0, 3, 6], abs=0.7
    )


def test_nuclear_tunes(recipe):
    vowel = next(p for p in UTTERANCE.phones if p.label == "eh" and p.start > MELON.start)
    rows = recipe("The eight")
    for row in rows:
        times = [(vowel.start + vowel.end) / 2, MORNING.end - 0.3, MORNING.end - 0.04]
        wanted = [float(row[name]) for name in ("ACCENT", "PHRASE", "EDGE")]
        assert hertz_at(row["file"], times) == approx(wanted, rel=0.07)
    assert len({(row["ACCENT"], row["PHRASE"], row["EDGE"]) for row in rows}) == 8


def test_a_tone(recipe):
    ends, vowel = (
        [],
        next(p for p in UTTERANCE.phones if p.label == "ao" and p.start > MORNING.start),
    )
    for row in recipe("A tone"):
        assert hertz_at(row["file"], vowel.start - 0.03) == approx(100, abs=2)
        ends.append(hertz_at(row["file"], vowel.end))
    steps = np.diff(12 * np.log2(ends))
    assert ends[0] == approx(100, abs=2) and steps.min() > 0.7 and np.ptp(steps) < 0.3


def test_range(recipe):
    times, own = pitch(LEMON_WAV)
    for row in recipe("Inverted"):
        st = np.interp(times, *pitch(row["file"]))
        wanted = np.median(own) + float(row["scale"]) * (own - np.median(own)) + float(row["shift"])
        assert np.percentile(np.abs(st - wanted), 90) < 0.4


def test_low_pass_and_hum(recipe):
    def band(path, low, high):
        return parselmouth.Sound(str(path)).to_spectrum().get_band_energy(low, high)

    for row in recipe("Low-pass"):
        hz = float(row["lowpass"])
        assert band(row["file"], hz + 60, 8000) < 1e-5 * band(row["file"], 0, hz)
        kept = band(row["file"], 200, 340) / band(row["file"], 0, 200)
        assert kept == approx(band(LEMON_WAV, 200, 340) / band(LEMON_WAV, 0, 200), rel=0.02)
    times, own = pitch(LEMON_WAV)
    assert np.median(np.abs(np.interp(times, *pitch("hum.wav")) - own)) < 0.1
    levels = [
        [decibels(path, t - 0.02, t + 0.02) for t in times[::8]] for path in (LEMON_WAV, "hum.wav")
    ]
    assert np.corrcoef(*levels)[0, 1] > 0.9


def test_transplant(recipe):
    (donor, own), (times, theirs) = recipe("The melody"), pitch("other.wav")
    assert soundfile.info(donor["file"]).duration == approx(
        soundfile.info("other.wav").duration, abs=0.005
    )
    assert np.median(np.abs(np.interp(times, *pitch(donor["file"])) - theirs)) < 0.15
    lowered = np.interp(times, *pitch(own["file"]))
    assert np.median(lowered) == approx(np.median(pitch(LEMON_WAV)[1]), abs=0.3)
    assert np.corrcoef(lowered, theirs)[0, 1] > 0.95


def test_reverse_correlation(recipe):
    rows, middle = recipe("Reverse"), (MELON.start + MELON.end) / 2
    own = 12 * np.log2(hertz_at(LEMON_WAV, middle))
    for row in rows:
        parts = [np.exp(float(row[f"melon_random_duration_{n}"])) for n in (1, 2, 3)]
        third = (MELON.end - MELON.start) / 3
        at = MELON.start + third * (parts[0] + parts[1] / 2)
        shift = 12 * np.log2(hertz_at(row["file"], at)) - own
        assert shift == approx(float(row["melon_random_pitch_2"]), abs=0.35)
        grid = prosodyio.read(row["file"].with_suffix(".TextGrid"))
        word = next(word for word in grid.words if word.label == "melon")
        assert word.end - word.start == approx(third * sum(parts), abs=0.003)
        rest = decibels(row["file"], 0.2, 1.4) - decibels(LEMON_WAV, 0.2, 1.4)
        gain = decibels(row["file"], at - 0.02, at + 0.02) - decibels(
            LEMON_WAV, middle - 0.02, middle + 0.02
        )
        assert gain - rest == approx(float(row["melon_random_gain_2"]), abs=1.5)
    assert len({row["melon_random_pitch_1"] for row in rows}) == 12


def test_focus(recipe):
    rows, found = recipe("Focus"), []
    for row, ratio in zip(rows, (1, 1.15, 1.3), strict=True):
        end = MELON.start + ratio * (MELON.end - MELON.start)
        louder = decibels(row["file"], MELON.start, end) - decibels(row["file"], 0.2, 1.4)
        length = soundfile.info(row["file"]).duration - (end - MELON.end)
        found.append((pitch(row["file"], MELON.start, end)[1].max(), louder, 100 * length))
    assert np.array(found) - found[0] == approx(
        np.array([[0, 0, 0], [2, 3, 0], [4, 6, 0]]), abs=0.5
    )
