"""`prosodyio evaluate`."""

import os

import prosodyio

from ..core.text import columns
from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, show

ABOUT = "score a model against a corpus"


def add_arguments(parser: Parser) -> None:
    options.add_corpus(parser)
    parser.add_argument(
        "--folds", type=int, metavar="K", help="cross-validate: train on the other folds"
    )
    options.add_model(parser, "speaker", "seed", required=True)
    options.add_audio(parser)
    options.add_reading(parser)
    options.add_workers(parser, output_folder=False)


def run(keywords: Keywords) -> int:
    files = FileCounter()
    evaluation = prosodyio.evaluate(**keywords, on_file=files)
    scores = {
        os.path.relpath(path, keywords["corpus"]): own["model"]
        for path, own in evaluation.files.items()
    }
    scores[f"{keywords['model']}: mean of {len(evaluation.files)} files"] = evaluation.mean()
    scores["baseline: the speaker's mean"] = evaluation.mean("mean")
    scores["baseline: one falling line"] = evaluation.mean("line")
    rows = [(name, f"{hz:.2f}", f"{st:.2f}", f"{r:.3f}") for name, (hz, st, r) in scores.items()]
    show(columns([("file", "RMSE Hz", "RMSE st", "r"), *rows]))
    return files.status
