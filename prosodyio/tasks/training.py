"""`train` and `evaluate`: learn a speaker from a corpus, and score a model's predictions on one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ..batch.corpus import Corpus, MeasuredFile, corpus_range, train_on_corpus
from ..batch.runner import OnFile, note_failure
from ..batch.workers import Workers
from ..core.contour import Array, Contour
from ..core.diagnostics import collect_diagnostics, note, report
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import PathLike
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example
from ..models.config.parameters import Values
from ..models.config.settings import checked_settings, global_parameters
from ..models.config.speaker import Speaker, holds_speaker, left_alone
from ..pipeline.generate import check_speaker, run_model
from ..pipeline.model_run import prepare
from ..pipeline.model_tiers import holds_prediction
from ..pipeline.options import (
    AudioOptions,
    ModelOptions,
    ReadOptions,
    Settings,
    SpeakerSource,
    TierRoles,
    whole_number,
)
from ..pipeline.result import Score
from ..structure.build import build_speech
from .option_table import document_arguments

Predictor = Literal["model", "mean", "line"]


@document_arguments
def train(
    corpus: PathLike,
    *,
    model: str,
    labels: Literal["file", "analysed"] = "file",
    parameters: Settings | None = None,
    audio: PathLike | None = None,
    text: PathLike | None = None,
    output: PathLike | None = None,
    credit: str | None = None,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: PathLike | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    on_file: OnFile | None = None,
) -> Speaker:
    """Learn a speaker from a corpus. A file that cannot be used is left out.

    Returns:
        The Speaker, which serves as `speaker=` and has `save`.

    Example:
        >>> import prosodyio
        >>> speaker = prosodyio.train("corpus", model="momel", output="kal.json")
        >>> list(speaker.models)
        ['momel']
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    options = ModelOptions(model, parameters=parameters)
    trained_model = get_model(model or "rfc")
    checked_settings(trained_model, options.settings)
    if labels not in ("file", "analysed"):
        raise UsageError(f"--labels cannot be {quoted(labels)}; it takes: file, analysed")
    workers = Workers(jobs, cluster)
    on_file = on_file or note_failure
    earlier = None if output is None else _speaker_to_extend(output)
    files = Corpus(corpus, audio, reading, audio_options, text).measure(workers, on_file)
    name = Path(corpus).resolve().name if output is None else Path(output).stem
    analysis_workers = workers if labels == "analysed" else None
    speaker = train_on_corpus(files, options, name, on_file, analysis_workers)
    if unfitted := left_alone(speaker, trained_model):
        note("defaults-kept", f"training left these at their defaults: {listed(unfitted)}")
    if earlier:
        others = {key: entry for key, entry in earlier.models.items() if key not in speaker.models}
        if others:
            note("other-models-kept", f"the file keeps its sets for {listed(others)}")
        speaker = replace(speaker, models=others | speaker.models, credit=earlier.credit)
    if credit:
        speaker = replace(speaker, credit=credit)
    if output is not None:
        speaker.save(output)
    return speaker


def _speaker_to_extend(path: PathLike) -> Speaker | None:
    """The speaker that the output file holds. This is checked first, since training takes long."""
    if holds_speaker(path):
        return Speaker.load(Path(path))
    if Path(path).is_dir() or not Path(path).parent.is_dir():
        with in_file(path):
            raise ProsodyError("cannot be written; name a file in a folder that exists")
    return None


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The Score of the "model" and of the baselines "mean" and "line", for each file.

    `comparisons` has the model's own further rows: under each row's name, the Score of every file
    that allows it.
    """

    files: Mapping[str, Mapping[str, Score]]
    comparisons: Mapping[str, Mapping[str, Score]] = field(default_factory=dict)

    def mean(self, predictor: Predictor | str = "model") -> Score:
        """The mean over files, of a predictor or of one of the `comparisons`."""
        if predictor in self.comparisons:
            return Score.mean(list(self.comparisons[predictor].values()))
        return Score.mean([scores[predictor] for scores in self.files.values()])

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self.files)} file(s): {self.mean()}>"


@document_arguments
def evaluate(
    corpus: PathLike,
    *,
    model: str,
    speaker: SpeakerSource | None = None,
    parameters: Settings | None = None,
    audio: PathLike | None = None,
    folds: int | None = None,
    seed: int = 0,
    pitch_floor: float | None = None,
    pitch_ceiling: float | None = None,
    channel: int | None = None,
    f0: PathLike | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    tiers: TierRoles | None = None,
    phones: PathLike | None = None,
    language: PathLike | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    on_file: OnFile | None = None,
) -> Evaluation:
    """Score a model's predictions against the recordings of a corpus.

    With no `speaker`, the model's defaults are moved into the corpus's overall range.

    Returns:
        The scores, each with `rmse_hz`, `rmse_st` and `r`. `files` has them by path and then under
        "model", "mean" (the speaker's) and "line" (one falling line); `mean()` averages them.
        `comparisons` has a model's further rows, such as Sun's table 2, by name and then by path.

    Example:
        >>> import prosodyio
        >>> scores = prosodyio.evaluate("corpus", model="dobnikar")
        >>> len(scores.files), scores.mean("mean").r
        (2, 0.0)
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    audio_options = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    options = ModelOptions(model, None, speaker, parameters, seed)
    options.check()
    report(check_speaker(options.loaded_speaker, get_model(model or "rfc")))
    on_file = on_file or note_failure
    files = Corpus(corpus, audio, reading, audio_options).measure(Workers(jobs, cluster), on_file)
    if folds is None:
        in_range = replace(options, pitch_range=corpus_range(files))
        scores = _score_files(files, files, in_range, on_file)
    else:
        scores = _cross_validate(files, options, whole_number(folds, "folds"), on_file)
    if not scores:
        raise ProsodyError("no file could be scored; see the errors above")
    scored = [path for path in files if path in scores]
    rows = {
        name: {path: scores[path].pop(name) for path in scored if name in scores[path]}
        for name in get_model(model or "rfc").comparisons
    }
    comparisons = {name: row for name, row in rows.items() if row}
    return Evaluation({path: scores[path] for path in scored}, comparisons)


def _cross_validate(
    files: Mapping[str, MeasuredFile], options: ModelOptions, folds: int, on_file: OnFile
) -> dict[str, dict[str, Score]]:
    """K-fold cross-validation, in which the files are dealt out to the folds in turn."""
    if options.speaker or not 2 <= folds <= len(files):
        raise UsageError(
            f"--folds takes 2 to {len(files)}, and trains its own speaker; leave out --speaker"
        )
    scores: dict[str, dict[str, Score]] = {}
    for fold in range(folds):
        tested = {path: files[path] for path in list(files)[fold::folds]}
        training = {path: file for path, file in files.items() if path not in tested}
        # A file whose labels cannot be read is reported once, when it is tested.
        speaker = train_on_corpus(training, options, "fold", lambda path, error: None)
        scores |= _score_files(tested, training, replace(options, speaker=speaker), on_file)
    return scores


def _score_files(
    tested: Mapping[str, MeasuredFile],
    training: Mapping[str, MeasuredFile],
    options: ModelOptions,
    on_file: OnFile,
) -> dict[str, dict[str, Score]]:
    """The scores of the `tested` files. The baselines are fitted on the `training` ones."""
    mean, line = _fit_baselines(training)
    scores = {}
    model = get_model(options.model or "rfc")
    for path, (utterance, track) in tested.items():
        try:
            with collect_diagnostics(), in_file(utterance.name):
                labels = _without_model_tiers(utterance, model)
                predicted = run_model(labels, options, None).contour
                comparisons = _comparison_scores(model, MeasuredFile(labels, track), options)
        except ProsodyError as error:
            on_file(path, error)
            continue
        scores[path] = {
            "model": Score.of(predicted, track),
            "mean": Score.of(Contour([0], [mean]), track),
            "line": Score.of(Contour([0, track.times[-1]], line), track),
            **comparisons,
        }
        on_file(path, None)
    return scores


def _comparison_scores(model: Model, file: MeasuredFile, options: ModelOptions) -> dict[str, Score]:
    """The scores of the model's own rows for one file."""
    if not model.comparisons:
        return {}

    def predict(settings: Values) -> Contour:
        changed = replace(options, parameters={**options.settings, **settings})
        return run_model(file.utterance, changed, None).contour

    settings = checked_settings(model, options.settings)
    parameters = global_parameters(model, options.loaded_speaker, None, None, settings)
    speech, tune, parameters = prepare(model, build_speech(file.utterance), None, parameters, {})
    rows = model.compare(Example(speech, tune, file.track), parameters, predict)
    return {name: Score.of(*comparison) for name, comparison in rows.items()}


def _fit_baselines(files: Mapping[str, MeasuredFile]) -> tuple[float, Array]:
    """The mean F0, and the first and last F0 of a least-squares line through all files, in Hz.

    For the line, each file's time runs from 0 to 1.
    """
    f0, relative_times = [], []
    for _, track in files.values():
        voiced = track.continuous()
        f0.append(voiced.f0)
        relative_times.append(voiced.times / track.times[-1])
    line = np.polyfit(np.concatenate(relative_times), np.concatenate(f0), 1)
    return np.concatenate(f0).mean(), np.polyval(line, [0, 1]).clip(1)


def _without_model_tiers(utterance: Utterance, model: Model) -> Utterance:
    """The labels to predict from: without what was measured in the recording, or predicted."""
    names = [*model.analysed_tiers, *model.predicted_tiers]
    if holds_prediction(utterance, model):  # its tones are a person's, and stay
        names += [f"{model.name}-settings", f"{model.name}-phrases"]
    elif utterance.tier(f"{model.name}-settings"):
        names = model_tiers(utterance, model.name)
    return drop_tiers(utterance, names)
