"""What the benchmarks share: the test data, whole-process timing, and Praat as a judge."""

import compileall
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

PROSODYIO = str(Path(sys.executable).with_name("prosodyio"))


def corpora() -> Path:
    """The folder of speech corpora; without one the benchmark is skipped."""
    if "PROSODYIO_TEST_DATA" not in os.environ:
        print("skipped: PROSODYIO_TEST_DATA is not set")
        sys.exit(0)
    return Path(os.environ["PROSODYIO_TEST_DATA"]) / "corpora"


def joined_dutch(folder: Path, seconds: float) -> Path:
    """The Dutch corpus, at 48 kHz, joined and repeated. Gives the labels beside the sound."""
    import soundfile

    from prosodyio import Interval, IntervalTier, Utterance, read, write

    tiers: dict[str, list[Interval]] = {"words": [], "phones": []}
    with soundfile.SoundFile(folder / "long.wav", "w", 48_000, 1) as wav:
        for path in cycle(sorted((corpora() / "dutch_nathalie").glob("*.flac"))):
            start = wav.frames / 48_000
            if start >= seconds:
                break
            wav.write(soundfile.read(path)[0])
            for tier in read(path.with_suffix(".TextGrid")).tiers:
                tiers[tier.name] += [Interval(start + a, start + b, x) for a, b, x in tier.items]
    joined = Utterance([IntervalTier(*tier) for tier in tiers.items()], 0, start)
    write(joined, folder / "long.TextGrid")
    return folder / "long.TextGrid"


def run(*command: object) -> str:
    """The output of a command that must succeed."""
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} failed: {done.stderr[-2000:]}")
    return done.stdout


def race(runners: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The median seconds of each runner. They take turns, after one round to warm up."""
    compileall.compile_dir(Path(__file__).parent.parent / "prosodyio", quiet=1)  # as pip would
    seconds: list[list[float]] = [[] for _ in runners]
    for _ in range(rounds + 1):
        for runner, own in zip(runners, seconds):
            start = time.perf_counter()
            runner()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in seconds]


def peak_memory(*command: object) -> tuple[float, float]:
    """The seconds that a command takes, and the peak memory of its largest process in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([str(part) for part in command], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def praat_pitch(samples: Any, rate: int) -> tuple[Any, Any]:
    """The times and F0 that Praat's "To Pitch" measures with its standard settings."""
    import parselmouth

    pitch = parselmouth.Sound(np.asarray(samples, dtype=float), rate).to_pitch()
    return pitch.xs(), pitch.selected_array["frequency"]


def pitch_without_hum(samples: Any, rate: int) -> tuple[Any, Any]:
    """The times and F0 that Praat measures from 70 to 800 Hz, with all under that filtered out."""
    import parselmouth

    sound = parselmouth.Sound(np.asarray(samples, dtype=float), rate)
    filtered = parselmouth.praat.call(sound, "Filter (stop Hann band)", 0, 70, 5)
    pitch = filtered.to_pitch(0.01, 70, 800)
    return pitch.xs(), pitch.selected_array["frequency"]


def praat_shift(samples: Any, rate: int, ratio: float) -> Any:
    """The samples with their F0 times a ratio, by Praat's overlap-add."""
    import parselmouth
    from parselmouth.praat import call

    manipulation = call(parselmouth.Sound(samples, rate), "To Manipulation", 0.01, 75, 600)
    tier = call(manipulation, "Extract pitch tier")
    call(tier, "Multiply frequencies", 0, len(samples) / rate, ratio)
    call([manipulation, tier], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)").values[0]


def cents_off(times: Any, f0: Any, track_times: Any, track_f0: Any) -> Any:
    """How far measured frames lie from a track, wherever both are voiced."""
    both = (f0 > 0) & (np.interp(times, track_times, track_f0 > 0) == 1)
    return np.abs(1200 * np.log2(f0[both] / np.interp(times[both], track_times, track_f0)))
