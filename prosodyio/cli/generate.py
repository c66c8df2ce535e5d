"""`prosodyio generate`."""

import sys

import prosodyio

from ..core.diagnostics import collect_diagnostics
from ..core.errors import in_file
from . import options, printing
from .parsing import Keywords, Parser
from .printing import FileCounter, tell

ABOUT = "give an utterance a contour from a model"
_FOR_FILES = {"audio", "text", "pitch", "pitch_floor", "pitch_ceiling", "channel", "f0"}


def add_arguments(parser: Parser) -> None:
    options.add_source(parser)
    options.add_outputs(parser)
    options.add_text(parser)
    options.add_audio(parser)
    options.add_model(parser, "tune", "speaker", "seed", several=True)
    options.add_pitch(parser)
    options.add_reading(parser)
    options.add_sound(parser)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    if _filters_a_stream(keywords):
        return _run_filter(keywords)
    files = FileCounter()
    outcome = prosodyio.generate(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        tell(str(outcome))
    return files.status


def _filters_a_stream(keywords: Keywords) -> bool:
    """Whether the command stands between a pipe and MBROLA."""
    piped = keywords["source"] == "-" and set(keywords["output"]) == {"-"}
    formats = [name.strip().lower().lstrip(".") for name in keywords.get("format", ())]
    models = ",".join(keywords.get("model", ()))
    return piped and formats == ["pho"] and "," not in models and not keywords.keys() & _FOR_FILES


def _run_filter(keywords: Keywords) -> int:
    """Send each utterance of a .pho on as it ends. Any other input is one plain file."""
    from ..hosts.mbrola import filter_stream, pho_lines
    from ..pipeline.inputs.labels import STDIN
    from ..pipeline.options import ModelOptions, ReadOptions, SoundOptions

    reading, sound = options.typed(ReadOptions, keywords), options.typed(SoundOptions, keywords)
    model = options.typed(ModelOptions, keywords | {"model": "".join(keywords.get("model", ()))})
    (model,) = model.checked_for([], None)
    lines = pho_lines(sys.stdin.buffer, reading.input_format)
    if isinstance(lines, bytes):
        with in_file(STDIN):
            return run(keywords | {"source": lines})
    said: set[str] = set()
    with collect_diagnostics() as diagnostics:
        for text in filter_stream(lines, reading, model, sound):
            sys.stdout.buffer.write(text.encode())
            sys.stdout.buffer.flush()
            for diagnostic in diagnostics:
                if diagnostic.text not in said and len(said) < 100:  # a stream may run for days
                    said.add(diagnostic.text)
                    printing.tell_diagnostic(diagnostic)
            diagnostics.clear()
    return 0
