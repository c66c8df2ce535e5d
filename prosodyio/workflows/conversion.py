"""Converts a file, keeping all that the target can hold and saying what it cannot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..adapters import formats
from ..adapters.common import pitch_of
from ..core.errors import collect_notes, in_file, note
from ..core.files import PathLike
from ..core.utterance import Utterance
from ..structure.tobi import read_tobi
from .generation import Request, perform, without
from .reading import open_take, read
from .result import Result
from .sound import Sounding
from .transplant import held_pitch, load_pitch, transplant
from .writing import Output, plan_outputs, protect_inputs, write_results

if TYPE_CHECKING:
    from ..audio.take import Take


def convert(
    source: Any,
    target: PathLike,
    *,
    format: str | None = None,
    pitch: Any = None,
    audio: PathLike | None = None,
    phone_map: PathLike | None = None,
) -> None:
    """Write anything that `read` takes to `target`, in the format of its extension or `format`.

    `pitch` is a contour to put onto the utterance: a Contour, or the path of a PitchTier, a track
    or a recording. A WAV is the recording `audio`, resynthesised on the utterance's pitch.
    """
    outputs = plan_outputs([target], format)
    protect_inputs([target], [source, pitch, audio, phone_map])
    utterance = read(source)
    take = open_take(utterance, audio) if audio is not None else None
    write_converted(utterance, outputs, Sounding(phone_map=phone_map), take, pitch)


def write_converted(
    utterance: Utterance,
    outputs: Sequence[Output],
    sounding: Sounding,
    take: "Take | None",
    pitch: Any = None,
) -> None:
    """Write an utterance as it is, or on the contour in `pitch`."""
    wanted = {output.format for output in outputs}
    source = utterance.source
    with in_file(utterance.name):
        item: Result | Utterance
        if pitch is not None:
            item = transplant(utterance, load_pitch(pitch), take)
        else:
            if any(name == "wav" or _is_pitch_only(name) for name in wanted):
                utterance = replace(utterance, pitch=held_pitch(utterance))
            if "utt" in wanted and not utterance.pitch and not (source and source.format == "utt"):
                utterance = _with_default_pitch(utterance, take)
            item = utterance
            if "wav" in wanted:
                item = transplant(utterance, pitch_of(utterance).continuous(), take)
        write_results([item], outputs, sounding, take)
        written = item.utterance if isinstance(item, Result) else item
        for name in sorted(wanted & {*formats.FORMATS, "lab"}):
            formats.report_losses(written, formats.resolve(name, written))


def _is_pitch_only(format: str) -> bool:
    return format in formats.FORMATS and formats.FORMATS[format].tiers == "none"


def _with_default_pitch(utterance: Utterance, take: "Take | None") -> Utterance:
    """Festival cannot speak without Targets."""
    if not utterance.phones:
        return utterance
    pitch = held_pitch(utterance)
    if pitch is None:
        with collect_notes():
            # A tone tier in some other alphabet is no reason to refuse a conversion.
            tones = utterance.role("tones")
            foreign = tones and not all(
                read_tobi(point.label) is not None for point in utterance.tones
            )
            readable = without(utterance, [tones.name] if tones and foreign else [])
            pitch = perform(readable, Request("rfc"), take).contour
        note(
            "the file has no pitch, so the Targets come from the model rfc; --pitch gives your own"
        )
    return replace(utterance, pitch=pitch)
