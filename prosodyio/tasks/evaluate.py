"""`evaluate`: scores a model's predictions against the recordings of a corpus."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..batch.corpus import Corpus, Measured, range_of
from ..batch.folders import OnFile, warn_of_failure
from ..batch.learning import learn
from ..batch.workers import Workers
from ..core.contour import Array, Contour
from ..core.errors import ProsodyError, UsageError, collect_notes
from ..core.files import PathLike
from ..core.utterance import Utterance, drop_tiers, model_tiers
from ..pipeline.generation import run_model
from ..pipeline.options import (
    AudioOptions,
    ModelOptions,
    ReadOptions,
    Settings,
    SpeakerSource,
    TierRoles,
    whole_number,
)
from ..pipeline.score import Score

Predictor = Literal["model", "mean", "line"]


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The Score of the "model" and of the baselines "mean" and "line", for each file."""

    files: Mapping[str, Mapping[str, Score]]

    def mean(self, predictor: Predictor = "model") -> Score:
        """The mean over files."""
        return Score.mean([scores[predictor] for scores in self.files.values()])

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self.files)} file(s): {self.mean()}>"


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

    Args:
        corpus: A folder of one speaker's label files and their recordings.
        model: The model's name; `model_info()` lists them.
        speaker: "male", "female", "slt", a speaker file or a Speaker.
        parameters: Values such as {"H.rise_amp": "4 st"}. A bare number is in the unit that
            `model_info` lists, and "lemon:H.rise_amp" names one accent.
        audio: The folder of the recordings, if they do not lie beside the labels.
        folds: Cross-validate in so many parts: each file is predicted by a speaker that was trained
            on the other parts.
        seed: Decides all that is drawn at random.
        pitch_floor: The lowest F0 to look for in a recording, in Hz. By default it is found.
        pitch_ceiling: The highest F0 to look for, in Hz.
        channel: The speaker's channel, from 1. By default the one that fits the labels, or the mix.
        f0: A folder of the F0 that you corrected, as Praat Pitch files or tracks of the same names.
        input_format: The labels' format, if their content misleads.
        encoding: The code page of text that is not Unicode, such as "cp1250".
        tiers: The tier for a role, by name or by number from 1, as in {"phones": 2}.
        phones: The phone set, such as "arpabet", or the path of a table.
        language: A code such as "nl", or the path of word lists.
        jobs: The number of processes for a folder; by default one a core.
        cluster: The address of a Dask scheduler to run a folder on, or "local".
        on_file: Called with the path of each file of a folder, and its error or None. By default an
            error becomes a warning.

    Returns:
        The scores, each with `rmse_hz`, `rmse_st` and `r`. `files` has them by path and then under
        "model", "mean" (the speaker's) and "line" (one falling line); `mean()` averages them.

    Example:
        >>> import prosodyio
        >>> scores = prosodyio.evaluate("corpus", model="dobnikar")
        >>> len(scores.files), scores.mean("mean").r
        (2, 0.0)
    """
    reading = ReadOptions(input_format, encoding, tiers, phones, language)
    listening = AudioOptions(pitch_floor, pitch_ceiling, channel, f0)
    options = ModelOptions(model, None, speaker, parameters, seed)
    options.check()
    report = on_file or warn_of_failure
    files = Corpus(corpus, audio, reading, listening).measure(Workers(jobs, cluster), report)
    if folds is None:
        scores = _score(files, files, replace(options, pitch_range=range_of(files)), report)
    else:
        scores = _cross_validate(files, options, whole_number(folds, "folds"), report)
    if not scores:
        raise ProsodyError("no file could be scored; see the errors above")
    return Evaluation({path: scores[path] for path in files if path in scores})


def _cross_validate(
    files: Mapping[str, Measured], options: ModelOptions, folds: int, report: OnFile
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
        speaker = learn(known, options, "fold", lambda path, error: None)
        scores |= _score(tested, known, replace(options, speaker=speaker), report)
    return scores


def _score(
    tested: Mapping[str, Measured],
    known: Mapping[str, Measured],
    options: ModelOptions,
    report: OnFile,
) -> dict[str, dict[str, Score]]:
    """The scores of the `tested` files. The baselines are fitted on the `known` ones."""
    mean, line = _baselines(known)
    scores = {}
    for path, (utterance, track) in tested.items():
        try:
            with collect_notes():
                predicted = run_model(_unanalysed(utterance, options), options, None).contour
        except ProsodyError as error:
            report(path, error)
            continue
        scores[path] = {
            "model": Score.of(predicted, track),
            "mean": Score.of(Contour([0], [mean]), track),
            "line": Score.of(Contour([0, track.times[-1]], line), track),
        }
        report(path, None)
    return scores


def _baselines(files: Mapping[str, Measured]) -> tuple[float, Array]:
    """The mean F0, and the F0 at both ends of the straight line that fits a file best."""
    f0, shares = [], []
    for _, track in files.values():
        voiced = track.continuous()
        f0.append(voiced.f0)
        shares.append(voiced.times / track.times[-1])
    line = np.polyfit(np.concatenate(shares), np.concatenate(f0), 1)
    return np.concatenate(f0).mean(), np.polyval(line, [0, 1]).clip(1)


def _unanalysed(utterance: Utterance, options: ModelOptions) -> Utterance:
    """A prediction must not see tiers that were measured from the recording."""
    name = (options.model or "rfc").lower()
    if utterance.tier(f"{name}-settings"):
        return drop_tiers(utterance, model_tiers(utterance, name))
    return utterance
