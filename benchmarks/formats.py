"""Reading a long TextGrid against three libraries, and how each format scales."""

import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import textgrid
import tgt
from common import race
from praatio import textgrid as praatio

import prosodyio
from prosodyio import Contour, Interval, IntervalTier, Point, PointTier, Utterance
from prosodyio.adapters.registry import FORMATS


def utterance(count: int) -> Utterance:
    """So many phones of 50 ms, with a pitch point and a Tilt event in each."""
    times = (np.arange(count + 1) / 20).tolist()
    phones = [Interval(times[n], times[n + 1], "mast_"[n % 5]) for n in range(count)]
    events = [Point(time, "a f0=120 amp=10 dur=40 tilt=0") for time in times[1:]]
    pitch = Contour(times, 120 + 20 * np.sin(times))
    return Utterance(
        [IntervalTier("phones", phones), PointTier("rfc-tilt", events)], 0, times[-1], pitch
    )


def against_peers(folder: Path) -> None:
    path, long = str(folder / "long.TextGrid"), utterance(100_000)
    prosodyio.write(Utterance(long.tiers[:1], 0, long.end), path)
    readers = {
        "prosodyio": partial(prosodyio.read, path),
        "tgt": partial(tgt.read_textgrid, path),
        "praatio": partial(praatio.openTextgrid, path, True),
        "textgrid": partial(textgrid.TextGrid.fromFile, path),
    }
    ours, *peers = seconds = race(list(readers.values()), rounds=5)
    print(*(f"{name} {time:.3f} s;" for name, time in zip(readers, seconds)), end=" ")
    print(f"ratio to the fastest {ours / min(peers):.2f}")


def scaling(folder: Path, format: str) -> None:
    """Reading and writing back, for 5,000 and for 50,000 phones."""
    runners, peaks = [], []
    for count in (5000, 50_000):
        prosodyio.write(utterance(count), folder / f"{count}", format=format)
        runners.append(
            partial(prosodyio.convert, folder / f"{count}", folder / "copy", format=format)
        )
        tracemalloc.start()
        runners[-1]()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    small, large = race(runners, rounds=5)
    print(f"{format:21} time x{large / small:.1f}, memory x{peaks[1] / peaks[0]:.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    with tempfile.TemporaryDirectory() as name:
        against_peers(Path(name))
        for format, row in FORMATS.items():
            if row.writable:
                scaling(Path(name), format)
