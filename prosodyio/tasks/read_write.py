"""`read`, `write`, `dumps` and `to_textgrid`: values from files, and to files, text or a grid."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..adapters.objects import as_pitch
from ..adapters.praat.textgrid import to_object
from ..core.contour import Contour, Track
from ..core.diagnostics import note
from ..core.errors import UsageError, wrong_kind
from ..core.files import PathLike
from ..core.recording import Recording
from ..core.utterance import Utterance
from ..pipeline.inputs.labels import read_labels
from ..pipeline.options import (
    Engine,
    LabelSource,
    ReadOptions,
    SoundOptions,
    Target,
    TierRoles,
    Voicing,
)
from ..pipeline.outputs.conversion import write_converted
from ..pipeline.outputs.destinations import Output, any_of, plan_outputs
from ..pipeline.outputs.write import write_outputs, write_recording
from ..pipeline.result import Result
from .option_table import document_arguments

if TYPE_CHECKING:
    import textgrid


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


@document_arguments
def write(
    item: Result | Utterance | Contour | Track | Recording,
    *paths: Target,
    format: str | None = None,
    engine: Engine | None = None,
    voice: PathLike | None = None,
    phone_map: PathLike | None = None,
    voicing: Voicing = "both",
) -> None:
    """Write to all the paths or to none.

    A file that a Result was made from is never replaced, nor is a recording beside the labels. An
    Utterance may go back into its own file.

    Example:
        >>> import prosodyio
        >>> prosodyio.write(prosodyio.Contour([0, 1], [180, 120]), "fall.PitchTier", "fall.wav")
        >>> prosodyio.read("fall.PitchTier").pitch.f0.tolist()
        [180.0, 120.0]
    """
    outputs = plan_outputs(paths, format)
    if not outputs:
        note("nothing-written", "nothing was written, since no path was given")
    _write(item, outputs, SoundOptions(engine, voice, phone_map, voicing))


@document_arguments
def dumps(item: Result | Utterance | Contour | Track, format: str) -> str:
    """The text that `write` would put into a file.

    Example:
        >>> import prosodyio
        >>> print(prosodyio.dumps(prosodyio.Track([0, 0.01], [0, 120]), "csv"), end="")
        time,f0
        0,0
        0.01,120
    """
    text = io.StringIO()
    outputs = plan_outputs(text, format)
    if any_of(outputs, "wav", "png", "pdf", "svg"):
        raise UsageError(f"{outputs[0].format} is not text; use write")
    _write(item, outputs, SoundOptions())
    return text.getvalue()


@document_arguments
def to_textgrid(item: Result | Utterance) -> textgrid.TextGrid:
    """The tiers as a `textgrid.TextGrid`.

    Example:
        >>> import prosodyio
        >>> prosodyio.to_textgrid(prosodyio.read("samples/lemon.TextGrid")).getNames()
        ['words', 'phones']
    """
    return to_object(item.utterance if isinstance(item, Result) else _utterance_of(item))


def _write(item: object, outputs: Sequence[Output], sound: SoundOptions) -> None:
    """A program that writes a file knows what it replaces, so there is no backup."""
    if isinstance(item, Result):
        write_outputs([item], outputs, sound, backup="never")
    elif isinstance(item, Recording):
        write_recording(item, outputs)
    else:
        write_converted(_utterance_of(item), outputs, sound, backup="never")


def _utterance_of(item: object) -> Utterance:
    """An utterance as it is, and pitch as an utterance with no tiers."""
    if isinstance(item, Utterance):
        return item
    pitch = as_pitch(item)
    if pitch is None:
        raise wrong_kind(
            "what is written",
            item,
            "a Result, Recording, Contour, Track or Utterance; `read` takes other labels",
        )
    return Utterance((), min(float(pitch.times[0]), 0.0), float(pitch.times[-1]), pitch)
