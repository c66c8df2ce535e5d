"""One speaker's corpus: its labels with their measured F0, and training a model on them."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..audio.analyzed_recording import AnalyzedRecording
from ..audio.cache import measured_pitch
from ..audio.pitch.measure import find_limits
from ..audio.pitch.tracker import Limits
from ..core.contour import PitchRange, Track
from ..core.diagnostics import collect_diagnostics, note, report
from ..core.errors import ProsodyError, UsageError, in_file
from ..core.files import PathLike, is_file, is_folder
from ..core.progress import progress_bar
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example
from ..models.config.parameters import Parameters, Quantity, Values
from ..models.config.settings import checked_settings, global_parameters
from ..models.config.speaker import Speaker, with_model
from ..models.config.tune import tone_tier
from ..models.training.fit import MOST_EXAMPLES
from ..pipeline.context import say_stress
from ..pipeline.inputs.recordings import is_recording, open_unchecked, recording_of, sound_in
from ..pipeline.inputs.sources import open_source
from ..pipeline.model_run import prepare
from ..pipeline.options import AudioOptions, Inputs, ModelOptions, ReadOptions, require
from ..structure.build import acoustic_tiers, build_speech
from .discovery import mirrored, source_files
from .folders import OnFile
from .workers import Workers

_SAMPLED = 20  # recordings from which a speaker's floor and ceiling are found


class Measured(NamedTuple):
    """One file's labels, without any pitch of their own, and the smoothed F0 of its recording."""

    utterance: Utterance
    track: Track


@dataclass(frozen=True)
class Corpus:
    """One speaker's label files in `folder`, with recordings beside them or in `audio`.

    A recording may have a `text` in place of labels, and one file may stand for the folder.
    """

    folder: PathLike
    audio: PathLike | None
    reading: ReadOptions
    audio_options: AudioOptions
    text: PathLike | None = None

    def __post_init__(self) -> None:
        require(self.audio, str | os.PathLike, "the audio of a corpus", "the path of a folder")
        if is_file(self.folder):
            return
        if self.audio_options.f0 is not None and not is_folder(self.audio_options.f0):
            raise UsageError("with a corpus, --f0 names a folder of F0 files")
        if self.text is not None and not is_folder(self.text):
            raise UsageError("with a corpus, --text names a folder of transcripts")

    def measure(self, workers: Workers, on_file: OnFile) -> dict[str, Measured]:
        """Every file that can be read and measured. The others go to `on_file`."""
        if is_file(self.folder):
            found = [os.fspath(self.folder)]
        else:
            found = source_files(self.folder, Inputs(self.folder, self.audio, text=self.text))
        paths = list({os.path.splitext(path)[0]: path for path in found}.values())
        if len(paths) < len(found):
            note(
                "recording-shared",
                "where label files share a recording, only the last by name was used",
            )
        one = partial(self._measure_file, self._limits(paths))
        files = dict(workers.successes(one, {p: p for p in paths}, "measuring F0", on_file))
        if not files:
            with in_file(self.folder):
                raise ProsodyError("no file has both labels and a recording that can be used")
        return files

    def _open(self, path: str, audio_options: AudioOptions) -> tuple[Utterance, AnalyzedRecording]:
        audio_options = replace(audio_options, f0=mirrored(path, self.folder, audio_options.f0))
        audio = mirrored(path, self.folder, self.audio)
        text = mirrored(path, self.folder, self.text)
        utterance, recording = open_source(
            Inputs(path, audio, None, audio_options, text=text), self.reading
        )
        return utterance, recording or open_unchecked(utterance, audio, audio_options)

    def _limits(self, paths: Sequence[str]) -> Limits:
        """The speaker's floor and ceiling, from the first minute of some recordings."""
        step = math.ceil(len(paths) / _SAMPLED)
        sample = []
        for path in paths[::step]:
            with (
                collect_diagnostics(),
                suppress(ProsodyError),
            ):  # a bad file is reported in its turn
                if is_recording(path):  # its limits are not worth aligning it twice
                    recording = recording_of(
                        sound_in(path), None, replace(self.audio_options, f0=None)
                    )
                else:
                    _, recording = self._open(path, self.audio_options)
                minute = recording.waveform.samples[: 60 * recording.rate].copy()
                sample.append((replace(recording.waveform, samples=minute), recording.voicing_mask))
        return find_limits(sample, self.audio_options.pitch_floor, self.audio_options.pitch_ceiling)

    def _measure_file(self, limits: Limits, path: str) -> Measured:
        floor, ceiling = limits
        audio_options = replace(self.audio_options, pitch_floor=floor, pitch_ceiling=ceiling)
        utterance, recording = self._open(path, audio_options)
        track, diagnostics = measured_pitch(recording)
        report(diagnostics)
        with in_file(path):
            if not utterance.phones:
                utterance = utterance.with_tiers(acoustic_tiers(recording.acoustics))
            with collect_diagnostics():
                speech = build_speech(utterance)
            if np.count_nonzero(track.f0) < 10 or not speech.syllables:
                raise ProsodyError("has no voiced speech; check the recording and the labels")
            say_stress(speech)
        return Measured(replace(utterance, pitch=None, source=None), track)


def range_of(files: Mapping[str, Measured]) -> PitchRange:
    """The pitch range over all files."""
    return PitchRange.of(np.concatenate([track.f0[track.f0 > 0] for _, track in files.values()]))


def train_on_corpus(
    files: Mapping[str, Measured],
    options: ModelOptions,
    name: str,
    on_file: OnFile,
    analysers: Workers | None = None,
) -> Speaker:
    """Train a model on measured files, starting from its defaults in their range.

    With `analysers`, the labels are those that analysis finds, and not the files' own.
    """
    model = get_model(options.model or "rfc")
    pitch_range = PitchRange(*(round(hz, 1) for hz in range_of(files)))
    settings = checked_settings(model, options.settings)
    start = global_parameters(model, None, pitch_range, None, settings)
    if analysers:
        step = math.ceil(len(files) / MOST_EXAMPLES)
        chosen = dict(list(files.items())[::step])
        work = partial(_with_analysed_labels, model.name, start)
        files = dict(analysers.successes(work, chosen, "analysing", on_file))
    examples = []
    for path, measured in files.items():
        try:
            with in_file(path):
                examples.append(_example(model, measured, start))
        except ProsodyError as error:
            on_file(path, error)
        else:
            on_file(path, None)
    if not examples:
        raise ProsodyError(f"no file has labels that {model.name} can read; correct the tone tiers")
    with progress_bar(f"training {model.name}") as show:
        values, data = model.train(examples, start, show)
    unfitted = [] if data else _unchanged(values, start)
    speaker = Speaker(name, pitch_range, {})
    return with_model(speaker, model, values | settings.get("", {}), data, unfitted)


def _example(model: Model, measured: Measured, start: Parameters) -> Example:
    with collect_diagnostics():
        labels = drop_tiers(measured.utterance, [f"{model.name}-settings", f"{model.name}-phrases"])
        speech, tune, _ = prepare(model, build_speech(labels), None, start, {})
    return Example(speech, tune, measured.track)


def _with_analysed_labels(name: str, start: Parameters, measured: Measured) -> Measured:
    """A file whose only tone tier holds what analysis hears in its F0."""
    model, (utterance, track) = get_model(name), measured
    with collect_diagnostics():
        tones = utterance.role("tones")
        utterance = drop_tiers(
            utterance, [*model_tiers(utterance, name), *([tones.name] if tones else [])]
        )
        example = _example(model, Measured(utterance, track), start)
        findings = None if model.needs_data else model.analyze(example, start)
        tune = findings and model.training_labels(example.speech, findings)
    if not tune:
        raise UsageError(f"{name} is not trained on labels of its own; leave out --labels")
    return Measured(utterance.with_tiers([tone_tier(model, example.speech, tune, {})]), track)


def _unchanged(values: Values, start: Parameters) -> list[str]:
    """The numbers that training left as they were, and that the user did not set."""
    return [
        name
        for name, value in start.values.items()
        if isinstance(value, Real | Quantity)
        and not isinstance(value, bool)
        and name not in start.given
        and values.get(name, value) == value
    ]
