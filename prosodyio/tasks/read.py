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

    Args:
        source: A path, "-" for standard input, an open file, a file's content (bytes, or text of
            several lines), an Utterance, a TextGrid of parselmouth, praatio, tgt or textgrid, or a
            DataFrame with the columns start and end (in seconds), label, and perhaps tier.
        format: The format, such as "htk", if the content misleads.
        encoding: The code page of text that is not Unicode, such as "cp1250".
        tiers: The tier for a role, by name or by number from 1, as in {"phones": 2}.
        phones: The phone set, such as "arpabet", or the path of a table.
        language: A code such as "nl", or the path of word lists.

    Example:
        >>> import prosodyio
        >>> utterance = prosodyio.read("samples/marianna.TextGrid")
        >>> [word.label for word in utterance.words if word.label]
        ['Marianna', 'made', 'the', 'marmalade.']
    """
    return read_labels(source, ReadOptions(format, encoding, tiers, phones, language))
