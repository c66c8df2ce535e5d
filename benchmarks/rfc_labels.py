"""What the analysis of `rfc` finds on arctic_slt/dev: its labels alone, and where its events lie.

An event is just after a voiceless consonant if it peaks within 50 ms of one's end; chance is the
share of the voiced frames that lie there. The polyline has evenly spaced points, half as many as
the events have numbers, since each point is a time and an F0.
"""

import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from common import corpora

import prosodyio
from prosodyio.core.tiers import labelled_points
from prosodyio.core.tilt import read_events
from prosodyio.core.utterance import drop_tiers, model_tiers
from prosodyio.structure.build import build_speech

JUST_AFTER_S = 0.05


def rmse_and_r(made: np.ndarray, measured: np.ndarray) -> tuple[float, float]:
    return np.sqrt(np.mean((made - measured) ** 2)), np.corrcoef(made, measured)[0, 1]


def sampled_f0(result: prosodyio.Result, times: np.ndarray) -> np.ndarray:
    """The F0 as tools/score_f0.py reads it from a .csv."""
    return result.track().continuous().at(times)


def polyline(times: np.ndarray, f0: np.ndarray, points: int) -> np.ndarray:
    knots = np.linspace(times[0], times[-1], points)
    design = np.array([np.interp(times, knots, row) for row in np.eye(points)]).T
    return design @ np.linalg.lstsq(design, f0, rcond=None)[0]


def measure(path: Path, counts: Counter, labels: Counter) -> dict[str, tuple[float, float]]:
    rows = np.loadtxt(f"{path.parent}_f0/{path.stem}.csv", delimiter=",", skiprows=1)
    times, f0 = rows[rows[:, 1] > 0].T
    analysed = prosodyio.analyze(path).utterance
    others = [name for name in model_tiers(analysed, "rfc") if name != "rfc-tones"]
    bare = prosodyio.generate(drop_tiers(analysed, others), speaker="slt")
    events = read_events(analysed.tier("rfc-events"))
    numbers = sum(2 + 2 * bool(event.rise_dur) + 2 * bool(event.fall_dur) for event in events)
    ends = np.array([p.end for p in build_speech(analysed).phones if p.kind == "unvoiced"])
    for name, at in (("events", [e.time for e in events if e.rise_dur]), ("frames", times)):
        counts[name] += len(at)
        counts[f"{name} after"] += sum(any((t >= ends) & (t < ends + JUST_AFTER_S)) for t in at)
    counts.update(numbers=numbers, seconds=analysed.end - analysed.start)
    for _, text in labelled_points(analysed.tier("rfc-tones")):
        labels.update(text.split(","))
    return {
        "the labels alone, with --speaker slt": rmse_and_r(sampled_f0(bare, times), f0),
        "analysed and regenerated": rmse_and_r(sampled_f0(prosodyio.generate(analysed), times), f0),
        "a polyline fitted to the reference": rmse_and_r(polyline(times, f0, numbers // 2), f0),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    counts, labels = Counter(), Counter()
    paths = sorted((corpora() / "arctic_slt/dev").glob("*.utt"))
    fits = [measure(path, counts, labels) for path in paths]
    for name in fits[0]:
        rmse, r = np.mean([fit[name] for fit in fits], axis=0)
        print(f"{name}: RMSE {rmse:.2f} Hz, r {r:.3f}")
    print(f"numbers a second: {counts['numbers'] / counts['seconds']:.1f}")
    print(
        f"events just after a voiceless consonant: {counts['events after'] / counts['events']:.1%}"
        f" (chance {counts['frames after'] / counts['frames']:.1%})"
    )
    print("labels:", ", ".join(f"{label} {count}" for label, count in labels.most_common()))
