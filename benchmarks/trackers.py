"""Pitch trackers against a laryngograph, on Bagshaw's FDA database. Needs the package swift-f0."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import parselmouth
import pyworld
import soundfile
from common import corpora
from scipy.signal import resample_poly

import prosodyio

Tracker = Callable[[Any, int], tuple[Any, Any]]


def ours(samples: Any, rate: int) -> tuple[Any, Any]:
    track = prosodyio.track_pitch((samples, rate))
    return track.times, track.f0


def praat(samples: Any, rate: int) -> tuple[Any, Any]:
    """Two passes; the second runs from 0.7 of the first's lower quartile to twice its upper."""
    sound = parselmouth.Sound(samples, rate)
    first = sound.to_pitch(0.01, 50, 700).selected_array["frequency"]
    lower, upper = np.percentile(first[first > 0], [25, 75])
    pitch = sound.to_pitch(0.005, 0.7 * lower, 2 * upper)
    return pitch.xs(), pitch.selected_array["frequency"]


def dio(samples: Any, rate: int) -> tuple[Any, Any]:
    f0, times = pyworld.dio(samples, rate)
    return times, pyworld.stonemask(samples, f0, times, rate)


def swiftf0() -> Tracker:
    from swift_f0 import SwiftF0

    detector = SwiftF0()

    def track(samples: Any, rate: int) -> tuple[Any, Any]:
        found = detector.detect(resample_poly(samples, 16_000, rate), 16_000, fmin=50, fmax=700)
        return found.timestamps, np.where(found.confidence >= 0.5, found.pitch_hz, 0)

    return track


def evaluate(tracker: Tracker, speaker: str = "") -> tuple[float, float, float]:
    """Gross errors among the frames voiced in both; wrong frames among all; and times real time."""
    truth, found, seconds, spoken = [], [], 0.0, 0.0
    for path in sorted((corpora() / "fda").glob(f"{speaker}*.flac")):
        samples, rate = soundfile.read(path)
        at, f0 = np.loadtxt(corpora() / f"fda_f0/{path.stem}.csv", delimiter=",", skiprows=1).T
        start = time.perf_counter()
        times, tracked = tracker(samples, rate)
        seconds += time.perf_counter() - start
        spoken += len(samples) / rate
        nearest = np.abs(times[:, None] - at).argmin(0)
        truth.append(f0)
        found.append(tracked[nearest])
    f0, tracked = np.concatenate(truth), np.concatenate(found)
    both = (f0 > 0) & (tracked > 0)
    gross = both & (np.abs(tracked - f0) > 0.2 * f0)
    wrong = gross | ((f0 > 0) != (tracked > 0))
    return gross.sum() / both.sum(), wrong.mean(), spoken / seconds


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for name, tracker in {"ours": ours, "Praat": praat, "SwiftF0": swiftf0(), "DIO": dio}.items():
        for speaker, who in (("", "both"), ("rl", "the man"), ("sb", "the woman")):
            gross, wrong, speed = evaluate(tracker, speaker)
            print(f"{name:8} {who:10} gross {gross:.2%}, wrong {wrong:.2%}, {speed:.0f}x real time")
