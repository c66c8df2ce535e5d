"""Edits of speech as a lab records it, with creak and hum, judged by Praat on the finished WAV.

rise    `LASTWORD:final=6st` ends at least 6 st above `LASTWORD:final=-2st`, inside that word, in
        the recordings that were labelled as falls.
shift   `shift=3st` moves three quarters of the voiced frames by 2 to 4 st, in all recordings.

Arguments name the measures to take; with none, both are taken.
"""

import csv
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
from common import corpora, pitch_without_hum

import prosodyio
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.phones.pauses import is_silence

END_FRAMES = 3  # of 10 ms, whose median is the pitch at a word's end


class Verdict(NamedTuple):
    """Whether an edit was "heard", "missed" or "refused", and the codes of its warnings."""

    outcome: str
    warnings: list[str]


def recordings(*, falls_only: bool) -> list[Path]:
    with open(corpora() / "lab_english.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if "Fall" in row["contour"] or not falls_only]
    return [corpora() / "lab_english" / f"{row['file']}.TextGrid" for row in rows]


def last_word(labels: Path) -> prosodyio.Interval:
    return [word for word in prosodyio.read(labels).words if not is_silence(word.label)][-1]


def edited_pitch(labels: Path, edits: dict[str, str]) -> tuple[Any, Any]:
    sound = prosodyio.edit(labels, parameters=edits).sound()
    return pitch_without_hum(sound.samples, sound.rate)


def rise_is_heard(labels: Path) -> bool:
    word, ends = last_word(labels), []
    for size in ("6st", "-2st"):
        times, f0 = edited_pitch(labels, {f"{word.label}:final": size})
        inside = f0[(f0 > 0) & (times >= word.start) & (times <= word.end)]
        if len(inside) < END_FRAMES:
            return False
        ends.append(np.median(inside[-END_FRAMES:]))
    return bool(12 * np.log2(ends[0] / ends[1]) >= 6)


def shift_is_heard(labels: Path) -> bool:
    _, before = pitch_without_hum(*soundfile.read(labels.with_suffix(".flac")))
    _, after = edited_pitch(labels, {"shift": "3st"})
    both = (before > 0) & (after > 0)
    moved = 12 * np.log2(after[both] / before[both])
    return bool(both.any() and np.mean((moved >= 2) & (moved <= 4)) >= 0.75)


def judge(is_heard: Callable[[Path], bool], labels: Path) -> Verdict:
    with collect_diagnostics() as diagnostics:
        try:
            outcome = "heard" if is_heard(labels) else "missed"
        except prosodyio.ProsodyError:
            outcome = "refused"
    return Verdict(outcome, sorted({d.code for d in diagnostics if d.severity == "warning"}))


def summarize(name: str, paths: list[Path], verdicts: list[Verdict]) -> None:
    heard = [verdict for verdict in verdicts if verdict.outcome == "heard"]
    refused = sum(verdict.outcome == "refused" for verdict in verdicts)
    unwarned = sum(verdict == ("missed", []) for verdict in verdicts)
    warned = Counter(code for verdict in heard for code in verdict.warnings)
    print(
        f"{name}: heard in {len(heard)} of {len(paths)}, {len(heard) / len(paths):.1%}; "
        f"{refused} refused; {unwarned} missed with no warning; "
        f"{sum(bool(verdict.warnings) for verdict in heard)} heard with a warning {dict(warned)}"
    )
    for path, (outcome, warnings) in zip(paths, verdicts):
        if outcome != "heard":
            print(f"  {outcome} {path.stem} {' '.join(warnings)}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("rise", "shift"):
        paths = recordings(falls_only=name == "rise")
        is_heard = {"rise": rise_is_heard, "shift": shift_is_heard}[name]
        with ProcessPoolExecutor() as pool:
            summarize(name, paths, list(pool.map(judge, [is_heard] * len(paths), paths)))
