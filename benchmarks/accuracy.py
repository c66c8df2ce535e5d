"""The scores of docs/accuracy.md: predictions and analyses on dev, and cross-validation."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from common import PROSODYIO, corpora, run

from prosodyio.models import model_names


def scored(source: object, *options: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        run(PROSODYIO, "generate", source, *options, "--to", "csv", "-o", folder)
        scorer = corpora().parent / "tools/score_f0.py"
        return run(sys.executable, scorer, corpora() / "arctic_slt/dev_f0", folder).strip()


def cross_validated(corpus: str, model: str) -> str:
    """The model's mean, and after the last model the baselines."""
    table = run(PROSODYIO, "evaluate", corpora() / corpus, "--model", model, "--folds", 3)
    lines = table.partition("\n\n")[0].splitlines()[-3 : None if model == model_names()[-1] else -2]
    return "\n".join(f"{corpus} {line}" for line in lines)


if __name__ == "__main__":
    dev = corpora() / "arctic_slt/dev"
    for options in (*model_names(), "sun --set onset_raise=0", "sun --set labels=with"):
        print(
            f"{options}, predicted:", scored(dev, "--speaker", "slt", "--model", *options.split())
        )
    for model in ("rfc", "sun", "momel", "dobnikar", "gussenhoven", "johnson"):
        with tempfile.TemporaryDirectory() as tiers:
            run(PROSODYIO, "analyze", dev, "--model", model, "-o", tiers)
            print(f"{model}, analysed:", scored(tiers))
            if model == "momel":
                print("momel, from INTSINT:", scored(tiers, "--set", "use=intsint"))
    pairs = [
        (corpus, model) for corpus in ("arctic_bdl", "dutch_nathalie") for model in model_names()
    ]
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for lines in pool.map(cross_validated, *zip(*pairs)):
            print(lines, flush=True)
