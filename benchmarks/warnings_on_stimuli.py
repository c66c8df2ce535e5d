"""The warnings of `stimuli` on common recipes, beside Praat's verdict on each sound.

A set is good if, in the edited place of each sound, Praat finds 100 ms of pitch, of which 85 % is
within 1 st of the PitchTier. That says nothing of creak that is kept, or of a peak with no voice.

Arguments name corpora, recipes or `psola`; with none of a kind, all are taken, with WORLD.
`--texts` lists the warnings.
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from common import corpora
from lab import last_word, pitch_without_hum, recordings

import prosodyio
from prosodyio.core.diagnostics import collect_diagnostics

RECIPES = ("shift", "final", "height", "peak_time", "tune")
FILES_OF_READ_SPEECH = 20


def files_of(corpus: str) -> list[Path]:
    if corpus == "lab_english":
        return recordings(falls_only=True)
    return sorted((corpora() / corpus).glob("*.TextGrid"))[:FILES_OF_READ_SPEECH]


def options_of(recipe: str, word: str) -> dict[str, Any]:
    recipes: dict[str, dict[str, Any]] = {
        "shift": {"vary": {"shift": "-2st,3st"}},
        "final": {"vary": {f"{word}:final": "-2st,2st,6st"}},
        "height": {"vary": {f"{word}:height": "0st,2st,4st"}},
        "peak_time": {
            "parameters": {f"{word}:height": "4st"},
            "vary": {f"{word}:peak_time": "vowel+0ms:vowel+120ms:5"},
        },
        "tune": {"model": "rfc", "tune": f"{word}=H", "vary": {f"{word}:H.amp": "3st,6st"}},
    }
    return recipes[recipe]


def is_good(wav: Path, start: float, end: float) -> bool:
    times, f0 = pitch_without_hum(*soundfile.read(wav))
    kept = (f0 > 0) & (times >= start) & (times <= end)
    contour = prosodyio.read(wav.with_suffix(".PitchTier")).pitch
    assert contour
    errors = np.abs(12 * np.log2(f0[kept] / contour.continuous().at(times[kept])))
    return bool(kept.sum() >= 10 and np.mean(errors < 1) >= 0.85)


def judge(recipe: str, engine: Any, labels: Path) -> tuple[str, list[tuple[str, str]]]:
    """Whether a set is "good", "bad" or "refused", and the code and text of its warnings."""
    word = last_word(labels)
    options = options_of(recipe, word.label)
    span = (0, word.end) if recipe in ("shift", "tune") else (word.start, word.end)
    with collect_diagnostics() as diagnostics, tempfile.TemporaryDirectory() as folder:
        try:
            rows = prosodyio.stimuli(labels, folder, engine=engine, jobs=1, **options)
        except prosodyio.ProsodyError as error:
            return "refused", [("error", str(error))]
        good = all(is_good(Path(folder, row["file"]), *span) for row in rows)
    warnings = [(each.code, each.text) for each in diagnostics if each.severity == "warning"]
    return "good" if good else "bad", warnings


if __name__ == "__main__":
    names = sys.argv[1:]
    engine = "psola" if "psola" in names else "world"
    all_corpora = ("lab_english", "arctic_bdl", "dutch_nathalie")
    for corpus in [name for name in all_corpora if name in names] or all_corpora:
        for recipe in [name for name in RECIPES if name in names] or RECIPES:
            with ProcessPoolExecutor() as pool:
                verdicts = list(pool.map(partial(judge, recipe, engine), files_of(corpus)))
            good = [dict(warnings) for outcome, warnings in verdicts if outcome == "good"]
            bad = [warnings for outcome, warnings in verdicts if outcome == "bad"]
            print(
                f"{corpus} {recipe}: {sum(map(bool, good))} of {len(good)} good sets warn "
                f"{dict(Counter(code for codes in good for code in codes))}; "
                f"{sum(map(bool, bad))} of {len(bad)} others warn; "
                f"{len(verdicts) - len(good) - len(bad)} refused"
            )
            if "--texts" in names:
                for path, (outcome, warnings) in zip(files_of(corpus), verdicts):
                    for code, text in warnings or [("", "")] * (outcome == "bad"):
                        print(f"  {outcome} {path.stem} {code} {text}")
