"""Writes a model's statistics of a corpus, as a table and as a picture."""

import csv
import io
import os
from collections.abc import Sequence
from typing import Any

from ...core.errors import ProsodyError, UsageError, in_file, quoted
from ...core.files import PathLike, read_bytes, replacing, utf8, writing_to
from ...models import Model
from .destinations import PICTURES, targets_in


def statistics_files(given: PathLike | Sequence[PathLike] | None, model: Model) -> list[str]:
    """The files to write, checked before the work is done."""
    paths = [str(target) for target in targets_in(given)]
    heading = _table(model, [])
    if paths and not heading:
        raise UsageError(f"{model.name} has no corpus statistics; leave out --statistics")
    for path in paths:
        if _format(path) not in ("csv", *PICTURES):
            raise UsageError(f"--statistics takes .csv, .png, .svg or .pdf, not {quoted(path)}")
        with in_file(path):
            if not os.path.isdir(os.path.dirname(path) or "."):
                raise ProsodyError("cannot be written; name a file in a folder that exists")
            if _format(path) == "csv" and _holds_other_table(path, heading):
                raise ProsodyError("holds another table, so it stays; write to another name")
    return paths


def write_statistics(paths: Sequence[str], model: Model, counts: Sequence[Any]) -> None:
    """Write each file from the `corpus_counts` of the utterances, all of them or none."""
    with replacing(paths) as parts:
        for path, part in zip(paths, parts):
            with writing_to(path), open(part, "wb") as file:
                if _format(path) == "csv":
                    file.write(utf8(_table(model, counts)))
                else:
                    from .plot import drawn_by, save

                    save(drawn_by(lambda f: model.draw_corpus(counts, f)), file, _format(path))


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _table(model: Model, counts: Sequence[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(model.corpus_table(counts))
    return text.getvalue()


def _holds_other_table(path: str, table: str) -> bool:
    """Whether a file could be an input, such as labels or a corrected F0."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    return not read_bytes(path).startswith(utf8(table.partition("\n")[0]))
