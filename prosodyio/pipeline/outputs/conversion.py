"""Writes an utterance in other formats, keeping all that they can hold and saying what not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...adapters import registry
from ...adapters.common import pitch_of
from ...audio.analyzed_recording import AnalyzedRecording
from ...core.diagnostics import collect_diagnostics, note
from ...core.errors import in_file
from ...core.utterance import Utterance, drop_tiers
from ...structure.tobi import read_tobi
from ..generate import run_model
from ..options import ModelOptions, SoundOptions
from ..result import Result
from ..transplant import stored_pitch, transplant
from .destinations import Output, any_of
from .write import Backup, write_outputs

_PITCH_ONLY = [name for name, format in registry.FORMATS.items() if format.tiers == "none"]


def write_converted(
    utterance: Utterance,
    outputs: Sequence[Output],
    sound: SoundOptions,
    recording: AnalyzedRecording | None = None,
    inputs: Iterable[object] = (),
    backup: Backup = "if changed",
) -> None:
    """Write an utterance as it is; a WAV of it is spoken on its own pitch."""
    with in_file(utterance.name):
        if any_of(outputs, "wav", *_PITCH_ONLY):
            utterance = replace(utterance, pitch=stored_pitch(utterance))
        was_utt = utterance.source and utterance.source.format == "utt"
        instead = {}
        if any_of(outputs, "utt") and not utterance.pitch and not was_utt:
            instead["utt"] = _with_default_pitch(utterance, recording)
        item: Result | Utterance = utterance
        if any_of(outputs, "wav"):
            item = transplant(utterance, pitch_of(utterance), recording)
        write_outputs(
            [item], outputs, sound, shown=recording, inputs=inputs, instead=instead, backup=backup
        )
        report_losses(utterance, outputs)


def report_losses(utterance: Utterance, outputs: Sequence[Output]) -> None:
    """Say what each format of the outputs cannot hold."""
    with in_file(utterance.name):
        for name in sorted({output.format for output in outputs} & {*registry.FORMATS, "lab"}):
            registry.report_losses(utterance, registry.resolve(name, utterance))


def _with_default_pitch(utterance: Utterance, recording: AnalyzedRecording | None) -> Utterance:
    """Festival cannot speak without Targets."""
    if not utterance.phones:
        return utterance
    if pitch := stored_pitch(utterance):
        return replace(utterance, pitch=pitch)
    readable, tones = utterance, utterance.role("tones")
    # A tone tier in some other alphabet is no reason to refuse a conversion.
    if tones and any(read_tobi(point.label) is None for point in utterance.tones):
        readable = drop_tiers(utterance, [tones.name])
    with collect_diagnostics():
        contour = run_model(readable, ModelOptions("rfc"), recording).contour
    note(
        "targets-from-model",
        "the file has no pitch, so the Targets come from the model rfc; --pitch gives your own",
    )
    return replace(utterance, pitch=contour)
