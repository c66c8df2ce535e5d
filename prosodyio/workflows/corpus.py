"""A corpus of labels and recordings: training a speaker on it, and scoring a model against it."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..audio.cache import measured_pitch
from ..audio.files import load_recording
from ..audio.take import Take
from ..audio.tracker import WIDE, Limits, find_limits
from ..core.contour import Contour, PitchRange, Track
from ..core.errors import ProsodyError, UsageError, collect_notes, in_file, listed, note
from ..core.files import PathLike, read_bytes
from ..core.utterance import Utterance
from ..models import get_model
from ..models.base import Example
from ..models.config.settings import checked_settings, global_parameters
from ..models.config.speaker import FORMAT, Speaker, load_speaker, with_model
from ..structure.build import acoustic_tiers, build_speech
from .folders import Tally, label_files, mirrored
from .generation import Request, owned, perform, prepare, without
from .parallel import Workers, progress_bar
from .reading import find_recording, open_take, read
from .result import Score

Failed = Callable[[ProsodyError], None]
_SAMPLED = 20  # recordings from which a speaker's floor and ceiling are found


def _left_out(error: ProsodyError) -> None:
    note(f"left out {error}")


@dataclass(frozen=True)
class Corpus:
    """One speaker's label files in `folder`, with recordings beside them or in `audio`."""

    folder: PathLike
    audio: PathLike | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    limits: Limits = WIDE

    def _recording(self, path: str) -> Path:
        return find_recording(path, mirrored(path, self.folder, self.audio))

    def __call__(self, path: str) -> tuple[Utterance, Track]:
        """One file's labels, without any pitch of their own, and its smoothed F0."""
        utterance = read(path, **self.reading)
        take = open_take(utterance, Take(self._recording(path)))
        track = measured_pitch(take.recording, self.limits)
        with in_file(path):
            if not utterance.phones:
                utterance = utterance.with_tiers(acoustic_tiers(take.acoustics))
            with collect_notes():
                if np.count_nonzero(track.f0) < 10 or not build_speech(utterance).syllables:
                    raise ProsodyError("has no voiced speech; check the recording and the labels")
        return replace(utterance, pitch=None, source=None), track

    def load(self, workers: Workers, failed: Failed) -> dict[str, tuple[Utterance, Track]]:
        """Every file that can be read and measured."""
        found, sample = label_files(self.folder), []
        paths = list({os.path.splitext(path)[0]: path for path in found}.values())
        if len(paths) < len(found):
            note("where label files share a recording, only the last by name was used")
        for path in paths[:: -(-len(paths) // _SAMPLED)]:
            with collect_notes():
                try:
                    recording = load_recording(self._recording(path))
                except ProsodyError:
                    continue  # it is reported in its turn
            sample.append(
                replace(recording, samples=recording.samples[: 60 * recording.rate].copy())
            )
        corpus, tally = replace(self, limits=find_limits(sample) if sample else WIDE), Tally()
        tally.gather(paths, workers.map(corpus, paths, "measuring F0"), failed)
        if not tally.values:
            with in_file(self.folder):
                raise ProsodyError("no file has both labels and a recording that can be used")
        return tally.values


def _range(tracks: Sequence[Track]) -> PitchRange:
    return PitchRange.of(np.concatenate([track.f0[track.f0 > 0] for track in tracks]))


def train(
    corpus: PathLike,
    *,
    model: str,
    parameters: Mapping[str, object] | None = None,
    audio: PathLike | None = None,
    jobs: int | None = None,
) -> Speaker:
    """Learn a speaker from a folder of label files and their recordings.

    `parameters` are held at the given values. A file that cannot be used is left out with a
    warning. `Speaker.save` writes the result.
    """
    request = Request(model, settings=parameters)
    request.check(data=False)
    files = Corpus(corpus, audio).load(Workers(jobs), _left_out)
    return learn(files, request, Path(corpus).resolve().name, _left_out)


def learn(
    files: Mapping[str, tuple[Utterance, Track]], request: Request, name: str, failed: Failed
) -> Speaker:
    """Train a model on measured files, starting from its defaults in their range."""
    model = get_model(request.model or "rfc")
    voice = PitchRange(*(round(hz, 1) for hz in _range([track for _, track in files.values()])))
    speaker = Speaker(name, voice, {})
    settings = checked_settings(model, request.settings or {})
    start = global_parameters(model, None, voice, None, settings)
    examples = []
    for path, (utterance, track) in files.items():
        try:
            with in_file(path), collect_notes():
                numbers = [
                    n for n in owned(utterance, model.name) if n.endswith(("-settings", "-phrases"))
                ]
                speech, tune, _ = prepare(
                    model, build_speech(without(utterance, numbers)), None, start, {}
                )
            examples.append(Example(speech, tune, track))
        except ProsodyError as error:
            failed(error)
    if not examples:
        raise ProsodyError(f"no file has labels that {model.name} can read; correct the tone tiers")
    with progress_bar(f"training {model.name}") as show:
        values, data = model.train(examples, start, show)
    return with_model(speaker, model, values | settings.get("", {}), data)


def speaker_to_extend(path: PathLike) -> Speaker | None:
    """The speaker that an output file already holds. Checked before training, which takes long."""
    with in_file(path):
        if Path(path).is_dir() or not Path(path).parent.is_dir():
            raise ProsodyError("cannot be written; name a file in a folder that exists")
        ours = Path(path).is_file() and FORMAT.encode() in read_bytes(path)[:200].replace(
            b"\0", b""
        )
    return load_speaker(Path(path)) if ours else None


def merged_speaker(earlier: Speaker | None, trained: Speaker, credit: str | None) -> Speaker:
    """The new parameter set, beside those of the other models in the same file."""
    kept = {
        name: entry
        for name, entry in (earlier.models if earlier else {}).items()
        if name not in trained.models
    }
    if kept:
        note(f"the file keeps its sets for {listed(kept)}")
    return replace(
        trained, models=kept | trained.models, credit=credit or (earlier.credit if earlier else "")
    )


@dataclass(frozen=True)
class Evaluation:
    """The Score of the "model" and of the baselines "mean" and "line", for each file."""

    files: Mapping[str, Mapping[str, Score]]

    def mean(self, predictor: str = "model") -> Score:
        """The mean over files."""
        return Score.mean([scores[predictor] for scores in self.files.values()])


def evaluate(
    corpus: PathLike,
    *,
    model: str,
    speaker: PathLike | Speaker | None = None,
    parameters: Mapping[str, object] | None = None,
    audio: PathLike | None = None,
    folds: int | None = None,
    jobs: int | None = None,
) -> Evaluation:
    """Score a model's predictions against the recordings of a folder.

    With no `speaker` the model's defaults are moved into the corpus's overall range. With `folds`
    it is cross-validated: each file is predicted by a speaker trained on the other folds.
    """
    request = Request(model, speaker=speaker, settings=parameters)
    request.check()
    return score(Corpus(corpus, audio).load(Workers(jobs), _left_out), request, folds, _left_out)


def score(
    files: Mapping[str, tuple[Utterance, Track]],
    request: Request,
    folds: int | None,
    failed: Failed,
) -> Evaluation:
    """Score measured files. The baselines are fitted on the other folds, or else on all files."""
    paths = list(files)
    if folds is not None and (request.speaker or not 2 <= folds <= len(paths)):
        raise UsageError(
            f"--folds takes 2 to {len(paths)}, and trains its own speaker; leave out --speaker"
        )
    scores = {}
    for fold in range(folds or 1):
        tested = paths[fold :: folds or 1]
        known = {p: files[p] for at, p in enumerate(paths) if not folds or at % folds != fold}
        tracks = [track for _, track in known.values()]
        own = replace(request, voice=_range(tracks))
        if folds:
            own = replace(request, speaker=learn(known, request, "fold", failed))
        voiced = [track.continuous() for track in tracks]
        f0 = np.concatenate([contour.f0 for contour in voiced])
        shares = np.concatenate([c.times / track.times[-1] for c, track in zip(voiced, tracks)])
        line = np.polyval(np.polyfit(shares, f0, 1), [0, 1]).clip(1)
        for path in tested:
            utterance, track = files[path]
            try:
                with collect_notes():
                    predicted = perform(_unanalysed(utterance, request), own, None).contour
            except ProsodyError as error:
                failed(error)
                continue
            contours = predicted, Contour([0], [f0.mean()]), Contour([0, track.times[-1]], line)
            scores[path] = {
                n: Score.of(c, track) for n, c in zip(("model", "mean", "line"), contours)
            }
    if not scores:
        raise ProsodyError("no file could be scored; see the errors above")
    return Evaluation({path: scores[path] for path in paths if path in scores})


def _unanalysed(utterance: Utterance, request: Request) -> Utterance:
    """A prediction must not see tiers that were measured from the recording."""
    name = (request.model or "rfc").lower()
    return without(utterance, owned(utterance, name) if utterance.tier(f"{name}-settings") else [])
