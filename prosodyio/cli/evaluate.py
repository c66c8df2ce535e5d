"""`prosodyio evaluate`."""

import os

import prosodyio

from ..core.text import columns
from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, show

ABOUT = "score a model against a corpus"
_HEADINGS = ("RMSE Hz", "RMSE st", "r")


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
    rows = [(name, *_figures(score)) for name, score in scores.items()]
    table = columns([("file", *_HEADINGS), *rows])
    compared = [
        (name, *_figures(evaluation.mean(name)), str(len(row)))
        for name, row in evaluation.comparisons.items()
    ]
    if compared:
        table = (
            table.rstrip("\n") + "\n\n" + columns([("comparison", *_HEADINGS, "files"), *compared])
        )
    show(table)
    return files.status


def _figures(score: tuple[float, float, float]) -> tuple[str, str, str]:
    hz, st, r = score
    return f"{hz:.2f}", f"{st:.2f}", f"{r:.3f}"
