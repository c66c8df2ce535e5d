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

from ..audio.analyzed_recording import AnalyzedRecording, cached_pitch
from ..audio.pitch.measure import find_limits
from ..audio.pitch.tracker import Limits
from ..core.contour import PitchRange, Track
from ..core.diagnostics import collect_diagnostics, note, report
from ..core.errors import ProsodyError, UsageError, in_file
from ..core.files import PathLike, is_file, is_folder
from ..core.jobs import progress_bar
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example
from ..models.config.parameters import Parameters, Quantity, Values
from ..models.config.settings import checked_settings, global_parameters
from ..models.config.speaker import Speaker, with_model
from ..models.config.tune import tone_tier
from ..models.training.fit import MAX_EXAMPLES
from ..pipeline.context import check_stress_source
from ..pipeline.inputs.recordings import is_recording, open_unchecked, recording_of, sound_in
from ..pipeline.inputs.sources import open_source
from ..pipeline.model_run import prepare
from ..pipeline.options import AudioOptions, Inputs, ModelOptions, ReadOptions, require
from ..structure.build import build_speech
from ..structure.syllables import acoustic_tiers
from .discovery import find_sources, inputs_for
from .runner import OnFile
from .workers import Workers

# A speaker's pitch floor and ceiling are found from the start of so many recordings.
_MAX_SAMPLED_FILES = 20
_SAMPLED_LENGTH_S = 60
_MIN_VOICED_FRAMES = 10


class MeasuredFile(NamedTuple):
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

    def measure(self, workers: Workers, on_file: OnFile) -> dict[str, MeasuredFile]:
        """Every file that can be read and measured. The others go to `on_file`."""
        if is_file(self.folder):
            found = [os.fspath(self.folder)]
        else:
            found = find_sources(self.folder, Inputs(self.folder, self.audio, text=self.text))
        paths = list({os.path.splitext(path)[0]: path for path in found}.values())
        if len(paths) < len(found):
            note(
                "recording-shared",
                "where label files share a recording, only the last by name was used",
            )
        work = partial(self._measure_file, self._pitch_limits(paths))
        items = {path: path for path in paths}
        files = dict(workers.successes(work, items, "measuring F0", on_file))
        if not files:
            with in_file(self.folder):
                raise ProsodyError("no file has both labels and a recording that can be used")
        return files

    def _open(self, path: str, audio_options: AudioOptions) -> tuple[Utterance, AnalyzedRecording]:
        corpus = Inputs(self.folder, self.audio, None, audio_options, text=self.text)
        inputs = inputs_for(path, corpus)
        utterance, recording = open_source(inputs, self.reading)
        return utterance, recording or open_unchecked(utterance, inputs.audio, inputs.audio_options)

    def _pitch_limits(self, paths: Sequence[str]) -> Limits:
        """The speaker's floor and ceiling, from a sample of the recordings."""
        step = math.ceil(len(paths) / _MAX_SAMPLED_FILES)
        sample = []
        for path in paths[::step]:
            # What is wrong with a file is reported when it is measured.
            with collect_diagnostics(), suppress(ProsodyError):
                if is_recording(path):  # its limits are not worth aligning it twice
                    without_f0 = replace(self.audio_options, f0=None)
                    recording = recording_of(sound_in(path), None, without_f0)
                else:
                    _, recording = self._open(path, self.audio_options)
                start = recording.cleaned.samples[: _SAMPLED_LENGTH_S * recording.rate].copy()
                sample.append((replace(recording.waveform, samples=start), recording.voicing_mask))
        return find_limits(sample, self.audio_options.pitch_floor, self.audio_options.pitch_ceiling)

    def _measure_file(self, limits: Limits, path: str) -> MeasuredFile:
        floor, ceiling = limits
        audio_options = replace(self.audio_options, pitch_floor=floor, pitch_ceiling=ceiling)
        utterance, recording = self._open(path, audio_options)
        track, diagnostics = cached_pitch(recording)
        report(diagnostics)
        with in_file(path):
            if not utterance.phones:
                utterance = utterance.with_tiers(acoustic_tiers(recording.acoustics))
            with collect_diagnostics():
                speech = build_speech(utterance)
            if np.count_nonzero(track.f0) < _MIN_VOICED_FRAMES or not speech.syllables:
                raise ProsodyError("has no voiced speech; check the recording and the labels")
            report(check_stress_source(speech))
        return MeasuredFile(replace(utterance, pitch=None, source=None), track)


def corpus_range(files: Mapping[str, MeasuredFile]) -> PitchRange:
    """The pitch range over all files."""
    return PitchRange.of(np.concatenate([track.f0[track.f0 > 0] for _, track in files.values()]))


def train_on_corpus(
    files: Mapping[str, MeasuredFile],
    options: ModelOptions,
    name: str,
    on_file: OnFile,
    analysis_workers: Workers | None = None,
) -> Speaker:
    """The speaker `name`: a model trained on measured files, from its defaults in their range.

    With `analysis_workers`, the labels are those that analysis finds, and not the files' own.
    """
    model = get_model(options.model or "rfc")
    pitch_range = PitchRange(*(round(hz, 1) for hz in corpus_range(files)))
    settings = checked_settings(model, options.settings)
    start = global_parameters(model, None, pitch_range, None, settings)
    if analysis_workers:
        step = math.ceil(len(files) / MAX_EXAMPLES)
        chosen = dict(list(files.items())[::step])
        work = partial(_with_analysed_labels, model.name, start)
        files = dict(analysis_workers.successes(work, chosen, "analysing", on_file))
    examples = []
    for path, measured in files.items():
        try:
            with in_file(path):
                examples.append(_training_example(model, measured, start))
        except ProsodyError as error:
            on_file(path, error)
        else:
            on_file(path, None)
    if not examples:
        raise ProsodyError(f"no file has labels that {model.name} can read; correct the tone tiers")
    with progress_bar(f"training {model.name}") as show:
        values, data = model.train(examples, start, show)
    unfitted = [] if data else _unfitted_parameters(values, start)
    # A parameter that was set to `auto` is not among those given, and so keeps its fitted value.
    held_fixed = {key: value for key, value in settings.get("", {}).items() if key in start.given}
    speaker = Speaker(name, pitch_range, {})
    return with_model(speaker, model, values | held_fixed, data, unfitted)


def _training_example(model: Model, measured: MeasuredFile, start: Parameters) -> Example:
    with collect_diagnostics():
        labels = drop_tiers(measured.utterance, [f"{model.name}-settings", f"{model.name}-phrases"])
        speech, tune, _ = prepare(model, build_speech(labels), None, start, {})
    return Example(speech, tune, measured.track)


def _with_analysed_labels(name: str, start: Parameters, measured: MeasuredFile) -> MeasuredFile:
    """A file whose only tone tier holds what analysis finds in its F0."""
    model, (utterance, track) = get_model(name), measured
    with collect_diagnostics():
        tones = utterance.role("tones")
        utterance = drop_tiers(
            utterance, [*model_tiers(utterance, name), *([tones.name] if tones else [])]
        )
        example = _training_example(model, MeasuredFile(utterance, track), start)
        findings = None if model.needs_data else model.analyze(example, start)
        tune = findings and model.training_labels(example.speech, findings)
    if not tune:
        raise UsageError(f"{name} is not trained on labels of its own; leave out --labels")
    return MeasuredFile(utterance.with_tiers([tone_tier(model, example.speech, tune, {})]), track)


def _unfitted_parameters(values: Values, start: Parameters) -> list[str]:
    """The numbers that training left as they were, and that the user did not set."""
    return [
        name
        for name, value in start.values.items()
        if isinstance(value, Real | Quantity)
        and not isinstance(value, bool)
        and name not in start.given
        and values.get(name, value) == value
    ]
