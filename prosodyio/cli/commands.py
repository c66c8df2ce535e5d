"""The commands. Each passes its keywords to one public function, and prints what comes back.

To add one, give its function a row in `tasks.option_table.OPTIONS`, and list it in `COMMANDS`.
`prosodyio` loads a function on first use and other slow imports are local, so that a command loads
only what it needs.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import prosodyio

from ..core.diagnostics import collect_diagnostics
from ..core.display import columns
from ..core.errors import in_file
from ..tasks.option_table import FESTIVAL_OPTIONS, OPTIONS, Option
from . import printing
from .parsing import Keywords, Parser
from .printing import FileCounter, show, tell

# These options of `generate` concern one file, so a stream of utterances cannot take them.
_FILE_KEYWORDS = {"audio", "pitch", "pitch_floor", "pitch_ceiling", "channel", "f0"}
_MAX_STREAM_DIAGNOSTICS = 100  # a stream may run for days
_SCORE_HEADINGS = ("RMSE Hz", "RMSE st", "r")


class Command(NamedTuple):
    """One command.

    Attributes:
        about: Its line in `--help`.
        options: Its row in the table of options.
        run: Takes the options that were given, and returns the exit status.
        uses_blas_threads: Whether its linear algebra is left to numpy's own threads.
    """

    about: str
    options: tuple[Option, ...]
    run: Callable[[Keywords], int]
    uses_blas_threads: bool = False


def _run_on_file_or_folder(function: Callable[..., object], keywords: Keywords) -> int:
    """Print the error of each file of a folder as it comes, and the tally at the end."""
    files = FileCounter()
    outcome = function(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        tell(str(outcome))
    return files.status


def _align(keywords: Keywords) -> int:
    return _run_on_file_or_folder(prosodyio.align, keywords)


def _generate(keywords: Keywords) -> int:
    if _is_pho_filter(keywords):
        return _filter_pho_stream(keywords)
    return _run_on_file_or_folder(prosodyio.generate, keywords)


def _edit(keywords: Keywords) -> int:
    return _run_on_file_or_folder(prosodyio.edit, keywords)


def _convert(keywords: Keywords) -> int:
    return _run_on_file_or_folder(prosodyio.convert, keywords)


def _analyze(keywords: Keywords) -> int:
    from ..pipeline.analyze import summary_of

    files = FileCounter()
    outcome = prosodyio.analyze(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        if outcome.report:
            show(outcome.report)
        tell(str(outcome))
    elif "-" in keywords.get("output", ()):  # standard output holds the tiers
        tell(f"{keywords['source']}: {summary_of(outcome)}")
    else:
        show(f"{keywords['source']}: {summary_of(outcome)}")
    return files.status


def _train(keywords: Keywords) -> int:
    files = FileCounter()
    prosodyio.train(**keywords, on_file=files)
    tell(f"trained {keywords['model']} on {files.done} file(s); {files.failed} failed")
    return files.status


def _evaluate(keywords: Keywords) -> int:
    files = FileCounter()
    evaluation = prosodyio.evaluate(**keywords, on_file=files)
    scores = {
        os.path.relpath(path, keywords["corpus"]): by_predictor["model"]
        for path, by_predictor in evaluation.files.items()
    }
    scores[f"{keywords['model']}: mean of {len(evaluation.files)} files"] = evaluation.mean()
    scores["baseline: the speaker's mean"] = evaluation.mean("mean")
    scores["baseline: one falling line"] = evaluation.mean("line")
    rows = [(name, *_score_cells(score)) for name, score in scores.items()]
    tables = [columns([("file", *_SCORE_HEADINGS), *rows])]
    comparisons = [
        (name, *_score_cells(evaluation.mean(name)), str(len(by_path)))
        for name, by_path in evaluation.comparisons.items()
    ]
    if comparisons:
        tables.append(columns([("comparison", *_SCORE_HEADINGS, "files"), *comparisons]))
    show("\n\n".join(tables))
    return files.status


def _score_cells(score: tuple[float, float, float]) -> tuple[str, str, str]:
    rmse_hz, rmse_st, r = score
    return f"{rmse_hz:.2f}", f"{rmse_st:.2f}", f"{r:.3f}"


def _stimuli(keywords: Keywords) -> int:
    rows = prosodyio.stimuli(**keywords)
    warned = sum(1 for row in rows if row["warnings"])
    page = os.path.join(keywords["output"], "index.html")
    tell(f"{len(rows)} stimuli, {warned} with warnings; open {page}")
    return 0


def _say(keywords: Keywords) -> int:
    keywords.pop("input_format", None)  # the hidden --from has no effect
    prosodyio.say(**keywords)
    return 0


def _info(keywords: Keywords) -> int:
    show(prosodyio.info(**keywords))
    return 0


def _models(keywords: Keywords) -> int:
    show(prosodyio.model_info(**keywords))
    return 0


def _adapter(keywords: Keywords) -> int:
    if "serve" not in keywords:
        for path in prosodyio.adapter(**keywords):
            show(str(path))
    elif keywords["host"] == "festival":
        _serve_festival()
    else:
        _serve_praat(keywords["serve"])
    return 0


COMMANDS = {
    "align": Command(
        "find the words, phones and stress of a recording, given its text", OPTIONS["align"], _align
    ),
    "generate": Command("give an utterance a contour from a model", OPTIONS["generate"], _generate),
    "edit": Command(
        "change a recording's own pitch, timing or level, and nothing else", OPTIONS["edit"], _edit
    ),
    "convert": Command("convert label and pitch files", OPTIONS["convert"], _convert),
    "analyze": Command("describe a recording's F0 in editable tiers", OPTIONS["analyze"], _analyze),
    "train": Command(
        "learn a speaker from a corpus", OPTIONS["train"], _train, uses_blas_threads=True
    ),
    "evaluate": Command(
        "score a model against a corpus", OPTIONS["evaluate"], _evaluate, uses_blas_threads=True
    ),
    "stimuli": Command("make a checked set of stimuli", OPTIONS["stimuli"], _stimuli),
    "say": Command("speak plain text on a model's contour", OPTIONS["say"], _say),
    "info": Command(
        "show a file's tiers, their roles and its numbered syllables", OPTIONS["info"], _info
    ),
    "models": Command(
        "list the models, or one's labels, parameters and speakers", OPTIONS["model_info"], _models
    ),
    "adapter": Command(
        "print the path of the Festival module or the Praat plug-in", OPTIONS["adapter"], _adapter
    ),
}


# ---- Serving other programs


def _is_pho_filter(keywords: Keywords) -> bool:
    """Whether `generate` stands between a pipe and MBROLA."""
    is_piped = keywords["source"] == "-" and set(keywords["output"]) == {"-"}
    formats = [name.strip().lower().lstrip(".") for name in keywords.get("format", ())]
    has_one_model = "," not in ",".join(keywords.get("model", ()))
    return is_piped and formats == ["pho"] and has_one_model and _FILE_KEYWORDS.isdisjoint(keywords)


def _filter_pho_stream(keywords: Keywords) -> int:
    """Send each utterance of a .pho on as it ends. Any other input is one plain file."""
    from ..hosts.mbrola import filter_stream, pho_lines
    from ..pipeline.inputs.labels import STDIN
    from ..pipeline.options import ModelOptions, ReadOptions, SoundOptions, from_keywords

    reading = from_keywords(ReadOptions, keywords)
    sound = from_keywords(SoundOptions, keywords)
    model_name = "".join(keywords.get("model", ()))
    (model,) = from_keywords(ModelOptions, keywords | {"model": model_name}).checked_for([], None)
    lines = pho_lines(sys.stdin.buffer, reading.input_format)
    if isinstance(lines, bytes):
        with in_file(STDIN):
            return _run_on_file_or_folder(prosodyio.generate, keywords | {"source": lines})
    printed: set[str] = set()
    with collect_diagnostics() as diagnostics:
        for text in filter_stream(lines, reading, model, sound, keywords.get("text")):
            sys.stdout.buffer.write(text.encode())
            sys.stdout.buffer.flush()
            for diagnostic in diagnostics:
                if diagnostic.text not in printed and len(printed) < _MAX_STREAM_DIAGNOSTICS:
                    printed.add(diagnostic.text)
                    printing.tell_diagnostic(diagnostic)
            diagnostics.clear()
    return 0


def _serve_festival() -> None:
    from ..hosts.festival import serve

    serve(Parser(FESTIVAL_OPTIONS, prog="prosodyio generate", add_help=False).keywords)


def _serve_praat(folder: str | bool) -> None:
    from ..hosts.praat import serve

    parser = Parser(OPTIONS["generate"], prog="prosodyio generate")
    exchange = Path(folder) if isinstance(folder, str) else Path()
    serve(exchange, lambda arguments: _generate(parser.keywords(arguments)))
