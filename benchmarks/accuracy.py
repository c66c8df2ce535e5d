"""The scores of docs/accuracy.md: predictions and analyses on dev, and cross-validation."""

import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import PROSODYIO, corpora, run

import prosodyio
from prosodyio.models import model_names

STORED = {
    "rfc": ["events"],
    "sun": ["targets"],
    "momel": ["targets"],
    "dobnikar": ["tones", "phrases", "settings"],
    "gussenhoven": ["tones", "phrases", "settings"],
    "johnson": ["tones", "phrases", "settings", "peaks"],
}


def scored(source: object, *options: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        run(PROSODYIO, "generate", source, *options, "--to", "csv", "-o", folder)
        scorer = corpora().parent / "tools/score_f0.py"
        return run(sys.executable, scorer, corpora() / "arctic_slt/dev_f0", folder).strip()


def stored(folder: str, model: str) -> float:
    """The numbers in the tiers that give the contour, for each second of the recordings.

    The time of a point counts as one. An interval's times are those of a syllable or a phrase.
    """
    count, seconds = 0, 0.0
    for path in Path(folder).glob("*.TextGrid"):
        labels = prosodyio.read(path)
        for tier in filter(None, (labels.tier(f"{model}-{name}") for name in STORED[model])):
            for *times, label in (item for item in tier.items if item.label):
                numbers = re.findall(r"(?<![\w.])\d[\d.]*", re.sub(r"version=\d", "", label))
                count += len(numbers) + (len(times) == 1)
        seconds += labels.end - labels.start
    return count / seconds


def cross_validated(corpus: str, model: str) -> str:
    """The model's mean, and after the last model the baselines."""
    table = run(PROSODYIO, "evaluate", corpora() / corpus, "--model", model, "--folds", 3)
    lines = table.partition("\n\n")[0].splitlines()[-3 : None if model == model_names()[-1] else -2]
    return "\n".join(f"{corpus} {line}" for line in lines)


if __name__ == "__main__":
    dev = corpora() / "arctic_slt/dev"
    variants = "sun --set onset_raise=0", "sun --tier tones=IntEvent --set labels=with"
    for options in (*model_names(), *variants):
        print(
            f"{options}, predicted:", scored(dev, "--speaker", "slt", "--model", *options.split())
        )
    for model in ("rfc", "gussenhoven", "dobnikar", "johnson"):
        print(f"{model}, slt-analysed:", scored(dev, "--speaker", "slt-analysed", "--model", model))
    for model in ("rfc", "sun", "momel", "dobnikar", "gussenhoven", "johnson"):
        with tempfile.TemporaryDirectory() as tiers:
            run(PROSODYIO, "analyze", dev, "--model", model, "-o", tiers)
            print(
                f"{model}, analysed:", scored(tiers), f"{stored(tiers, model):.1f} numbers a second"
            )
            if model == "momel":
                print("momel, from INTSINT:", scored(tiers, "--set", "use=intsint"))
    if "--dev" in sys.argv:
        sys.exit()
    pairs = [
        (corpus, model) for corpus in ("arctic_bdl", "dutch_nathalie") for model in model_names()
    ]
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for lines in pool.map(cross_validated, *zip(*pairs)):
            print(lines, flush=True)
