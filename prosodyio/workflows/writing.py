"""Writes an utterance or a result to its outputs, all of them or none."""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from ..adapters import formats
from ..adapters.common import pitch_in
from ..core.contour import Contour, stylise
from ..core.errors import ProsodyError, UsageError, in_file, listed, note, quoted
from ..core.files import PathLike, replacing
from ..core.utterance import Utterance
from .result import Result
from .sound import Sounding

if TYPE_CHECKING:
    from ..audio.take import Take

PICTURES = ("png", "svg", "pdf")
WRITABLE = (
    *(name for name, format in formats.FORMATS.items() if format.dumps),
    "lab",
    "wav",
    *PICTURES,
)


class Output(NamedTuple):
    """A path, or `-` for standard output, and its format."""

    path: str
    format: str


def format_named(name: str) -> str | None:
    """The output format of a name or an extension, in any letter case."""
    name = name.lower().lstrip(".")
    name = formats.ALIASES.get(name, name)
    return name if name in WRITABLE else None


def extension_of(format: str) -> str:
    """The extension that a format's files get."""
    return formats.FORMATS[format].extension if format in formats.FORMATS else f".{format}"


def plan_outputs(paths: Iterable[PathLike], format: str | None) -> list[Output]:
    """Give each path its format. Among several, `format` counts where the extension allows it."""
    names = list(dict.fromkeys(os.fspath(path) for path in paths))
    asked = format_named(format or "")
    if format and not asked:
        raise UsageError(
            f"cannot write the format {quoted(format)}; choose one of: {listed(WRITABLE)}"
        )
    outputs = []
    for name in names:
        own = format_named(os.path.splitext(name)[1])
        overrides = asked and (
            len(names) == 1 or not own or extension_of(own) == extension_of(asked)
        )
        chosen = asked if overrides else own
        if not chosen:
            raise UsageError(
                f"{quoted(name)} tells no format; give --to with one of: {listed(WRITABLE)}"
            )
        outputs.append(Output(name, chosen))
    return outputs


def protect_inputs(outputs: Iterable[PathLike], inputs: Iterable[object]) -> None:
    """Refuse to write over a file that the run reads."""
    existing = [path for path in outputs if os.path.exists(path)]
    for source in inputs if existing else ():
        if isinstance(source, str | os.PathLike) and os.path.isfile(source):
            for path in existing:
                if os.path.samefile(path, source):
                    with in_file(path):
                        raise ProsodyError("is an input of this run; write to another name")


def write(
    item: Result | Utterance,
    *paths: PathLike,
    format: str | None = None,
    engine: str | None = None,
    voice: PathLike | None = None,
    phone_map: PathLike | None = None,
    voicing: str = "both",
) -> None:
    """Write a Result or an Utterance to each path, in the format of its extension or `format`.

    A WAV comes from the `engine` "world" (the default with a recording), "psola" or "hum", or from
    MBROLA with the database `voice`. `phone_map` renames the phones of a .pho. With
    `voicing="recording"` the recording alone decides where F0 is zero.
    """
    from .conversion import write_converted

    outputs, sounding = plan_outputs(paths, format), Sounding(engine, voice, phone_map, voicing)
    if isinstance(item, Result):
        write_results([item], outputs, sounding)
    else:
        write_converted(item, outputs, sounding, None)


def dumps(item: Result | Utterance, format: str) -> str:
    """The text that `write` would put into a file of a text format."""
    (output,) = plan_outputs(["-"], format)
    if output.format in ("wav", *PICTURES):
        raise UsageError(f"{output.format} is not text; use write")
    if isinstance(item, Utterance):
        formats.report_losses(item, formats.resolve(output.format, item))
    return text_of(item, output.format, Sounding())


def to_textgrid(item: Result | Utterance) -> Any:
    """The tiers as a `textgrid.TextGrid`."""
    from ..adapters.textgrid import to_object

    return to_object(item.utterance if isinstance(item, Result) else item)


def text_of(item: Result | Utterance, format: str, sounding: Sounding) -> str:
    """The content of a text file."""
    utterance = item.utterance if isinstance(item, Result) else item
    if isinstance(item, Result) and format in ("csv", "est"):
        utterance = replace(utterance, pitch=replace(item, _voiced=sounding.voiced(item)).track())
    elif isinstance(item, Result) and item.model and format.startswith(("textgrid", "table")):
        # The tiers say how the contour came about, so it is added only in place of an old one.
        pitch = None
        if pitch_in(utterance.tiers):
            note("the tier f0 now holds the new pitch")
            pitch = Contour(*stylise(item.contour, [(utterance.start, utterance.end)], 1.0))
        utterance = replace(utterance, pitch=pitch)
    format = formats.resolve(format, utterance)
    return formats.dumps(
        utterance, format, sounding.map_for(utterance) if format == "pho" else None
    )


def write_results(
    items: Sequence[Result | Utterance],
    outputs: Sequence[Output],
    sounding: Sounding,
    shown: "Take | None" = None,
) -> None:
    """Write the outputs. Only a picture takes several items; `shown` is a recording for it."""
    first = items[0]
    utterance = first.utterance if isinstance(first, Result) else first

    def fill(output: Output, file: BinaryIO) -> None:
        if output.format in PICTURES:
            from .plotting import plot

            plot(items, file, output.format, shown)
        elif output.format == "wav":
            from ..audio.files import save_wav

            assert isinstance(first, Result)
            save_wav(sounding.speak(first), file)
        else:
            file.write(text_of(first, output.format, sounding).encode(errors="replace"))

    # Standard output, a pipe or a device cannot be replaced, so it is written last and whole.
    streams = {output: io.BytesIO() for output in outputs if _is_stream(output.path)}
    files = [output for output in outputs if output not in streams]
    with in_file(utterance.name), replacing([output.path for output in files]) as parts:
        for output, part in zip(files, parts):
            with open(part, "wb") as file:
                fill(output, file)
        for output, buffer in streams.items():
            fill(output, buffer)
    for output, buffer in streams.items():
        if output.path == "-":
            sys.stdout.flush()
            sys.stdout.buffer.write(buffer.getvalue())
            sys.stdout.buffer.flush()
        else:
            Path(output.path).write_bytes(buffer.getvalue())


def _is_stream(path: str) -> bool:
    return path == "-" or (
        os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    )
