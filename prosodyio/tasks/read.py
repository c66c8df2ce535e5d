"""`read`: opens labels or pitch."""

from __future__ import annotations

from ..core.files import PathLike
from ..core.utterance import Utterance
from ..pipeline.inputs.labels import read_labels
from ..pipeline.options import (
    LabelSource,
    ReadOptions,
    TierRoles,
)
from .option_table import document_arguments


@document_arguments
def read(
    source: LabelSource,
    *,
    format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
) -> Utterance:
    """Read labels or pitch.

    Example:
        >>> import prosodyio
        >>> utterance = prosodyio.read("samples/marianna.TextGrid")
        >>> [word.label for word in utterance.words if word.label]
        ['Marianna', 'made', 'the', 'marmalade.']
    """
    return read_labels(source, ReadOptions(format, encoding, tiers, phones, language))
