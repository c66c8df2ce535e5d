"""The outputs of a run: where each goes, and in which format."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...adapters.registry import FORMATS, OUTPUT_ALIASES
from ...core.errors import UsageError, listed, quoted, wrong_kind
from ...core.files import is_path, path_of
from ..options import OpenFile, Target, names_in

PICTURES = ("png", "svg", "pdf")
WRITABLE = (*(name for name, format in FORMATS.items() if format.writable), "lab", "wav", *PICTURES)


class Output(NamedTuple):
    """A path, `-` for standard output, or an open file; and its format."""

    target: str | OpenFile
    format: str


def plan_outputs(
    targets: Target | Sequence[Target] | None, format: str | Sequence[str] | None
) -> list[Output]:
    """Give each target its format. Among several, `format` counts where the extension allows it."""
    asked = formats_named(format)
    if len(asked) > 1:
        raise UsageError("several --to formats are for a folder; for one file, name each output")
    distinct = list(dict.fromkeys(targets_in(targets)))
    outputs = []
    for target in distinct:
        name = target if isinstance(target, str) else path_of(target) or "an open file"
        extension = os.path.splitext(name)[1]
        # A .txt may hold any format, so it means Audacity's labels only if none is asked for.
        chosen = None if asked and extension.lower() == ".txt" else _format_named(extension)
        if asked and (
            len(distinct) == 1 or not chosen or extension_of(chosen) == extension_of(asked[0])
        ):
            chosen = asked[0]
        if not chosen:
            raise UsageError(
                f"{quoted(name)} tells no format; give --to with one of: {listed(WRITABLE)}"
            )
        outputs.append(Output(target, chosen))
    return outputs


def targets_in(given: Any) -> list[str | OpenFile]:
    """One target, or a list of them, as a list."""
    if given is None:
        return []
    targets: list[str | OpenFile] = []
    for target in given if isinstance(given, list | tuple) else [given]:
        if is_path(target):
            targets.append(os.fspath(target))
        elif hasattr(target, "write"):
            targets.append(target)
        else:
            raise wrong_kind("an output", target, "a path or an open file")
    return targets


def formats_named(format: str | Sequence[str] | None) -> list[str]:
    """The output formats that `--to` names."""
    found = []
    for name in names_in(format, "format"):
        known = _format_named(name)
        if not known:
            raise UsageError(
                f"cannot write the format {quoted(name)}; choose one of: {listed(WRITABLE)}"
            )
        found.append(known)
    return found


def _format_named(name: str) -> str | None:
    """The output format of a name or an extension, in any letter case."""
    name = name.lower().lstrip(".")
    name = OUTPUT_ALIASES.get(name, name)
    return name if name in WRITABLE else None


def extension_of(format: str) -> str:
    """The extension that a format's files get."""
    return FORMATS[format].extension if format in FORMATS else f".{format}"


def any_of(outputs: Sequence[Output], *formats: str) -> bool:
    """Whether an output has one of these formats."""
    return any(output.format in formats for output in outputs)


def check_several_models(count: int, formats: Sequence[str]) -> None:
    """Refuse several models unless all that is written is their common picture."""
    if count > 1 and not (formats and set(formats) <= set(PICTURES)):
        raise UsageError("several models can share a picture only; write .png, .svg or .pdf")
