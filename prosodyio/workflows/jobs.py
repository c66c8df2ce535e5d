"""One file's work for `generate`, `convert` and `analyze`, whether alone or as part of a folder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..core.errors import ProsodyError, UsageError, in_file, listed, note
from ..core.files import PathLike
from ..core.utterance import Utterance
from ..models import get_model
from ..models.config.settings import split_key
from ..structure.build import stored_acoustics
from .generation import Request, perform, refuse_with_pitch
from .reading import AUDIO_EXTENSIONS, find_recording, open_take, read, sibling
from .sound import Sounding
from .writing import PICTURES, Output, protect_inputs, write_results

if TYPE_CHECKING:
    from ..audio.take import Take

_PITCH_EXTENSIONS = (".pitchtier", ".csv", ".f0", *AUDIO_EXTENSIONS)


@dataclass(frozen=True)
class Job:
    """A command with its options. `reading` holds the keywords of `read`.

    Several `models` make one picture. In a folder run (`strict`) a missing recording is an error,
    where a single file gets a hum.
    """

    command: str
    reading: Mapping[str, Any] = field(default_factory=dict)
    request: Request = field(default_factory=Request)
    sounding: Sounding = field(default_factory=Sounding)
    audio: PathLike | None = None
    pitch: PathLike | None = None
    models: Sequence[str] = ()
    strict: bool = False

    def requests(self) -> list[Request]:
        """The request for each model."""
        return for_models(self.request, self.models) if self.models else [self.request]

    def check(self, formats: Sequence[str]) -> None:
        """Refuse what no file could satisfy."""
        if self.pitch:
            refuse_with_pitch(self.request)
        if self.models and not set(formats) <= set(PICTURES):
            raise UsageError("several models can share a picture only; write .png, .svg or .pdf")
        for request in self.requests() if self.command != "convert" else ():
            request.check()

    def named_files(self) -> list[object]:
        """Every option that may name a file to be read."""
        request, sounding = self.request, self.sounding
        named = [request.speaker, request.tune, sounding.phone_map, sounding.voice, self.pitch]
        return [*named, *self.reading.values(), *(request.settings or {}).values()]

    def run(self, source: str, outputs: Sequence[Output], content: bytes | None = None) -> Any:
        """Read one file, or its `content`, and write the outputs. An analysis gives a Summary."""
        utterance = read(source if content is None else content, **self.reading)
        formats = {output.format for output in outputs}
        recording, pitch = self._recording(utterance, formats), self._pitch(source)
        shown = (
            sibling(source, AUDIO_EXTENSIONS) if not recording and formats & set(PICTURES) else None
        )
        inputs = [source, recording, shown, pitch, *self.named_files()]
        protect_inputs([output.path for output in outputs], inputs)
        take = open_take(utterance, recording) if recording else None
        if self.command == "analyze":
            from .analysis import describe, summarise

            assert take
            result, example = describe(utterance, self.request, take)
            write_results([result], outputs, self.sounding)
            return summarise(result, example)
        if self.command == "convert" or pitch:
            from .conversion import write_converted

            write_converted(utterance, outputs, self.sounding, take, pitch)
        else:
            results = [perform(utterance, request, take) for request in self.requests()]
            write_results(results, outputs, self.sounding, _shown(utterance, shown))
        return None

    def _recording(self, utterance: Utterance, formats: set[str]) -> PathLike | None:
        """The named recording; else the one of the same stem, if the job needs one."""
        if self.audio is not None or self.command == "analyze":
            return find_recording(utterance.name, self.audio)
        speaks = "wav" in formats and self.sounding.needs_recording
        with in_file(utterance.name):
            listens = (
                self.command == "generate"
                and not utterance.phones
                and not stored_acoustics(utterance)
            )
        if not (speaks or listens or self.sounding.voicing == "recording"):
            return None
        if speaks and self.strict:
            return find_recording(utterance.name, None)
        found = (
            sibling(utterance.name, AUDIO_EXTENSIONS) if os.path.isfile(utterance.name) else None
        )
        if found and not self.strict:
            note(f"used the recording {found}")
        return found

    def _pitch(self, source: str) -> PathLike | None:
        if self.pitch is None or not os.path.isdir(self.pitch):
            return self.pitch
        if found := sibling(source, _PITCH_EXTENSIONS, self.pitch):
            return found
        with in_file(source):
            raise ProsodyError(f"no pitch file of the same name in {self.pitch}; add one")


def _shown(utterance: Utterance, recording: PathLike | None) -> "Take | None":
    """A recording that lies beside the labels is drawn, but changes nothing in the contour."""
    try:
        return open_take(utterance, recording) if recording else None
    except ProsodyError:
        note(f"{recording} does not fit the labels, so the picture leaves it out")
        return None


def for_models(request: Request, names: Sequence[str]) -> list[Request]:
    """The request for each of several models, with the settings that this model declares."""
    settings = request.settings or {}
    own = {
        name: [key for key in settings if split_key(key)[1] in get_model(name).declared]
        for name in names
    }
    if unknown := settings.keys() - {key for keys in own.values() for key in keys}:
        raise UsageError(
            f"none of {listed(names)} has {listed(sorted(unknown))}; see `prosodyio models NAME`"
        )
    return [
        replace(request, model=name, settings={key: settings[key] for key in own[name]})
        for name in names
    ]
