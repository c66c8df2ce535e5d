"""Writes a run's outputs, all of them or none, and never over one of its inputs."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any, Literal

from ...adapters import registry
from ...adapters.common import pitch_in
from ...audio.analyzed_recording import AnalyzedRecording
from ...audio.files import save_wav
from ...core.backups import keeping_corrections
from ...core.contour import Contour, frame_times, mask, stylise
from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, in_file
from ...core.files import PathLike, is_file, replacing, utf8, writing_to
from ...core.recording import Recording
from ...core.utterance import Utterance
from ...edits.treatment import Treatment
from ..context import RenderContext
from ..inputs.labels import file_of
from ..inputs.sidecars import AUDIO_EXTENSIONS, sidecars
from ..options import SoundOptions
from ..result import Result
from .destinations import PICTURES, Output, any_of
from .sound import make_sound, phone_map_for, sounding_spans

Backup = Literal["if changed", "always", "never"]


def write_outputs(
    items: Sequence[Result | Utterance],
    outputs: Sequence[Output],
    sound: SoundOptions,
    *,
    shown: AnalyzedRecording | None = None,
    inputs: Iterable[object] = (),
    instead: Mapping[str, Utterance] = {},
    backup: Backup = "if changed",
) -> None:
    """Write the outputs, but never over an input: those behind the items, and the `inputs`.

    Only a picture takes several items; `shown` is a recording to draw if they have none. A format
    that is in `instead` gets that utterance. A label or pitch file that is replaced gets a
    `backup`: "if changed" since prosodyio wrote it, "always" or "never".
    """
    protect_inputs([path for path, _ in _files_among(outputs)], items, sound, inputs)
    treatment = items[0].carrier.treatment if isinstance(items[0], Result) else Treatment()
    if (treatment.gains or treatment.lowpasses) and outputs and not any_of(outputs, "wav"):
        note("sound-edits-unused", "gain and lowpass change only a WAV, and none is written")

    def fill(file: IO[bytes], format: str) -> None:
        _fill(file, format, [instead[format]] if format in instead else items, sound, shown)

    texts = [path for path, format in _files_among(outputs) if format not in ("wav", *PICTURES)]
    backups = keeping_corrections([] if backup == "never" else texts, always=backup == "always")
    with in_file(_utterance_of(items[0]).name), backups:
        _write_all(outputs, fill)


def write_recording(recording: Recording, outputs: Sequence[Output]) -> None:
    """Write a sound as it is, but not over the recording that it was made from."""
    if any(output.format != "wav" for output in outputs):
        raise UsageError("a Recording is written as .wav; `track_pitch` gives its F0")
    paths = [path for path, _ in _files_among(outputs)]
    protect_inputs(paths, [], SoundOptions(), [recording.name])
    _write_all(outputs, lambda file, format: save_wav(recording, file))


def _files_among(outputs: Sequence[Output]) -> list[tuple[str, str]]:
    return [(str(target), format) for target, format in outputs if not _is_stream(target)]


def _write_all(outputs: Sequence[Output], fill: Callable[[IO[bytes], str], None]) -> None:
    """Have `fill` write each output in its format. If one fails, no file is changed."""
    streams = [output for output in outputs if _is_stream(output.target)]
    files = _files_among(outputs)
    closed_pipe = None
    with replacing([path for path, _ in files]) as parts:
        for (path, format), part in zip(files, parts):
            with writing_to(path), open(part, "wb") as file:
                fill(file, format)
        # A stream cannot be taken back, so it is written once all else is ready, and whole.
        buffers = [io.BytesIO() for _ in streams]
        for output, buffer in zip(streams, buffers):
            fill(buffer, output.format)
        for output, buffer in zip(streams, buffers):
            try:
                _send(buffer.getvalue(), output)
            except BrokenPipeError as error:  # its reader has had enough; the files are whole
                closed_pipe = error
    if closed_pipe:
        raise closed_pipe


def _utterance_of(item: Result | Utterance) -> Utterance:
    return item.utterance if isinstance(item, Result) else item


def _is_stream(target: object) -> bool:
    """An open file, standard output, a pipe or a device: all that cannot be replaced."""
    if not isinstance(target, str) or target == "-":
        return True
    return os.path.exists(target) and not (os.path.isfile(target) or os.path.isdir(target))


def _fill(
    file: IO[bytes],
    format: str,
    items: Sequence[Result | Utterance],
    sound: SoundOptions,
    shown: AnalyzedRecording | None,
) -> None:
    first = items[0]
    if format in PICTURES:
        from .plot import Curve, draw, save

        results = [item for item in items if isinstance(item, Result)]
        curves = [Curve(result.model, result.utterance, result.track()) for result in results]
        context = results[0].carrier if results else RenderContext(())
        context = context._replace(recording=context.recording or shown)
        save(draw(_utterance_of(first), curves, context), file, format)
    elif format == "wav":
        assert isinstance(first, Result)
        save_wav(make_sound(first.utterance, first.carrier, sound), file)
    else:
        file.write(utf8(text_of(first, format, sound)))


def _send(content: bytes, output: Output) -> None:
    target: Any = output.target
    if target == "-":
        with writing_to("standard output"):
            sys.stdout.flush()
            _write_open_file(getattr(sys.stdout, "buffer", sys.stdout), content, output.format)
    elif isinstance(target, str):
        with writing_to(target), open(target, "wb") as file:
            file.write(content)
    else:
        with writing_to("the open file"):
            _write_open_file(target, content, output.format)


def _write_open_file(file: Any, content: bytes, format: str) -> None:
    takes_text = isinstance(file, io.TextIOBase) or getattr(file, "encoding", None)
    if takes_text and format in ("wav", "png", "pdf"):
        raise ProsodyError(f'{format} is not text; open the file with "wb"')
    try:
        file.write(content.decode() if takes_text else content)
        file.flush()
    except ValueError as error:
        raise ProsodyError(f'the open file refuses it: {error}; open it with "wb"') from None


def text_of(item: Result | Utterance, format: str, sound: SoundOptions) -> str:
    """The content of a text file."""
    utterance = _as_written(item, format, sound) if isinstance(item, Result) else item
    format = registry.resolve(format, utterance)
    if format == "tilt":
        from ...models.rfc.event_edits import with_edited_events

        utterance = with_edited_events(utterance)
    phone_map = phone_map_for(utterance, sound) if format == "pho" else None
    return registry.dumps(utterance, format, phone_map)


def _as_written(result: Result, format: str, sound: SoundOptions) -> Utterance:
    """The utterance of a result, with its pitch in the form that suits the format."""
    utterance = result.utterance
    if format in registry.FORMATS and registry.FORMATS[format].pitch == "frames":
        times = frame_times(utterance.start, utterance.end)
        track = mask(result.contour, times, sounding_spans(result.carrier, sound))
        return replace(utterance, pitch=track)
    if result.from_tiers and format.startswith(("textgrid", "table")):
        # The tiers say how the contour came about, so it is added only in place of an old one.
        if not pitch_in(utterance.tiers):
            return replace(utterance, pitch=None)
        note("f0-tier-replaced", "the tier f0 now holds the new pitch")
        whole = [(utterance.start, utterance.end)]
        return replace(utterance, pitch=Contour(*stylise(result.contour, whole, 1.0)))
    return utterance


def protect_inputs(
    paths: Iterable[PathLike],
    items: Sequence[Result | Utterance],
    sound: SoundOptions,
    others: Iterable[object] = (),
) -> None:
    """Refuse to write over a file behind the items or the sound, or over one of the `others`.

    A recording beside the labels counts, whether it was used or not. A plain Utterance may go
    back into its own file, as when a program has changed a tier.
    """
    existing = {_identity(path): path for path in paths if os.path.isfile(path)}
    if not existing:
        return

    def refuse(files: Iterable[object], cause: str) -> None:
        for file in files:
            if is_file(file) and _identity(file) in existing:
                with in_file(existing[_identity(file)]):
                    raise ProsodyError(f"{cause}; write to another name")

    refuse([*others, *_files_of_sound(sound)], "is an input of this run")
    for item in items:
        refuse(_files_behind(item), "is an input of this run")
        beside = sidecars(file_of(_utterance_of(item)), AUDIO_EXTENSIONS)
        refuse(beside, "is an input: a sound beside the labels, of their name, is their recording")


def _identity(path: PathLike) -> tuple[int, int]:
    """What is the same for every name of a file, links included."""
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _files_behind(item: Result | Utterance) -> Iterator[object]:
    if isinstance(item, Utterance):
        yield from (item.phone_set, item.language)
        return
    yield from _files_behind(item.utterance)
    yield file_of(item.utterance)
    yield from item.inputs
    if item.carrier.recording:
        yield from item.carrier.recording.inputs


def _files_of_sound(sound: SoundOptions) -> Iterator[object]:
    yield sound.phone_map
    if sound.voice:
        folder = os.path.abspath(sound.voice)
        yield from (sound.voice, os.path.join(folder, os.path.basename(folder)))
