"""`evaluate`: scores a model's predictions against the recordings of a corpus."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..batch.corpus import Corpus, MeasuredFile, corpus_range, train_on_corpus
from ..batch.runner import OnFile, note_failure
from ..batch.workers import Workers
from ..core.contour import Array, Contour
from ..core.diagnostics import collect_diagnostics
from ..core.errors import ProsodyError, UsageError, in_file
from ..core.files import PathLike
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..models import Model, get_model
from ..models.base import Example
from ..models.config.parameters import Values
from ..models.config.settings import checked_settings, global_parameters
from ..pipeline.generate import run_model, say_if_untrained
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
    say_if_untrained(options.loaded_speaker, get_model(model or "rfc"))
    report = on_file or note_failure
    files = Corpus(corpus, audio, reading, audio_options).measure(Workers(jobs, cluster), report)
    if folds is None:
        scores = _score(files, files, replace(options, pitch_range=corpus_range(files)), report)
    else:
        scores = _cross_validate(files, options, whole_number(folds, "folds"), report)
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
    files: Mapping[str, MeasuredFile], options: ModelOptions, folds: int, report: OnFile
) -> dict[str, dict[str, Score]]:
    if options.speaker or not 2 <= folds <= len(files):
        raise UsageError(
            f"--folds takes 2 to {len(files)}, and trains its own speaker; leave out --speaker"
        )
    scores: dict[str, dict[str, Score]] = {}
    for fold in range(folds):
        tested = {path: files[path] for path in list(files)[fold::folds]}
        known = {path: file for path, file in files.items() if path not in tested}
        # A file whose labels cannot be read is reported once, when it is tested.
        speaker = train_on_corpus(known, options, "fold", lambda path, error: None)
        scores |= _score(tested, known, replace(options, speaker=speaker), report)
    return scores


def _score(
    tested: Mapping[str, MeasuredFile],
    known: Mapping[str, MeasuredFile],
    options: ModelOptions,
    report: OnFile,
) -> dict[str, dict[str, Score]]:
    """The scores of the `tested` files. The baselines are fitted on the `known` ones."""
    mean, line = _baselines(known)
    scores = {}
    model = get_model(options.model or "rfc")
    for path, (utterance, track) in tested.items():
        try:
            with collect_diagnostics(), in_file(utterance.name):
                labels = _unanalysed(utterance, model)
                predicted = run_model(labels, options, None).contour
                compared = _compared(model, MeasuredFile(labels, track), options)
        except ProsodyError as error:
            report(path, error)
            continue
        scores[path] = {
            "model": Score.of(predicted, track),
            "mean": Score.of(Contour([0], [mean]), track),
            "line": Score.of(Contour([0, track.times[-1]], line), track),
            **compared,
        }
        report(path, None)
    return scores


def _compared(model: Model, file: MeasuredFile, options: ModelOptions) -> dict[str, Score]:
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


def _baselines(files: Mapping[str, MeasuredFile]) -> tuple[float, Array]:
    """The mean F0, and the F0 at both ends of the straight line that fits a file best."""
    f0, shares = [], []
    for _, track in files.values():
        voiced = track.continuous()
        f0.append(voiced.f0)
        shares.append(voiced.times / track.times[-1])
    line = np.polyfit(np.concatenate(shares), np.concatenate(f0), 1)
    return np.concatenate(f0).mean(), np.polyval(line, [0, 1]).clip(1)


def _unanalysed(utterance: Utterance, model: Model) -> Utterance:
    """A prediction must not see tiers that were measured from the recording, nor an older one."""
    names = [*model.analysed_tiers, *model.predicted_tiers]
    if holds_prediction(utterance, model):  # its tones are a person's, and stay
        names += [f"{model.name}-settings", f"{model.name}-phrases"]
    elif utterance.tier(f"{model.name}-settings"):
        names = model_tiers(utterance, model.name)
    return drop_tiers(utterance, names)
