"""The model `boosted`: its parameters, and the contour that its ensemble predicts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array
from ...core.errors import ProsodyError
from ...core.interpolation import s_curve, with_frames
from ...core.scales import ratio_of
from ...structure.sentences import default_accents
from ...structure.speech import Phrase, Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Progress, Rendition, Tune
from ..config.parameters import LITERAL, Parameter, Parameters
from ..continuity import join_phrases
from ..tobi_overlay import has_boundary_tones, overlay_tones
from ..training.forest import feature_matrix
from ..training.predictor import SHARED_PARAMETERS, Predictor, rescale_to_voice
from .ensemble import Ensemble, Recipe, train_ensemble
from .features import phone_features, time_features

_BLOCK_FRAMES = 1000  # predicted at once, which bounds the memory


class _Bump(NamedTuple):
    """What an accent adds under `literal=yes`. Its height is a share of the parameter `accent`."""

    height: float
    delay_s: float = 0.0


_BUMPS = {
    **dict.fromkeys(("H*", "H*+L"), _Bump(1.0)),
    **dict.fromkeys(("!H*", "L+!H*", "H+!H*"), _Bump(0.6)),
    "L+H*": _Bump(1.3, delay_s=0.02),
    "L*+H": _Bump(1.0, delay_s=0.12),
    "L*+!H": _Bump(0.6, delay_s=0.12),
    **dict.fromkeys(("L*", "H+L*"), _Bump(-0.7)),
}
_BUMP_HALF_WIDTH_S = 0.2
_PREDICTED_HEIGHT = 0.35  # of a bump, which the prediction already has on a default accent


class Boosted(Predictor):
    name = "boosted"
    title = "our own predictor: boosted trees and networks on frames"
    citation = "after Sun, F0 Generation for Speech Synthesis using a Multi-Tier Approach"
    parameters = (
        LITERAL._replace(
            about="the bare prediction, with no ending for the sentence type; a tune adds plain "
            "bumps, and smoothing, median and span stay"
        ),
        *SHARED_PARAMETERS,
        Parameter(
            "smoothing",
            10.0,
            unit="ms",
            origin="ours",
            about="width (sigma) of the smoothing",
            low=5,
            high=500,
        ),
    )

    def generate(self, speech: Speech, tune: Tune, parameters: Parameters, seed: int) -> Rendition:
        ensemble: Ensemble = parameters.data
        rows, spans = phone_features(speech)
        phone_matrix, phrases = feature_matrix(rows, ensemble.features), []
        for phrase in speech.phrases:
            voiced_times = _voiced_times(phrase, ensemble.step_s)
            pitch_st = _predict_pitch(ensemble, phone_matrix, spans, voiced_times)
            times = with_frames([phrase.start, phrase.end])
            pitch_st = _smooth(np.interp(times, voiced_times, pitch_st), parameters["smoothing"])
            voice = parameters.at(phrase.syllables[0])
            f0 = rescale_to_voice(pitch_st, ensemble.corpus_range, voice)
            if tune.chosen and not parameters.adapted:
                f0 = f0 * ratio_of(_tune_bumps(phrase, tune, parameters, times))
            phrases.append((times, f0))
        if parameters.adapted:
            phrases = overlay_tones(speech, tune, parameters, phrases)
        keep_endings = parameters.adapted and has_boundary_tones(speech, tune)
        return Rendition(join_phrases(phrases, keep_endings=keep_endings))

    def learn(
        self, examples: Sequence[Example], median: float, progress: Progress
    ) -> dict[str, Any]:
        return train_ensemble(examples, median, progress, Recipe())

    def load_data(self, data: Any) -> Ensemble:
        return Ensemble.load(data)


def _voiced_times(phrase: Phrase, step_s: float) -> Array:
    """Evenly spread times in each voiced phone; the learners never saw the others."""
    spans = [(p.start, p.end) for s in phrase.syllables for p in s.phones if p.voiced]
    times: list[float] = []
    for start, end in spans or [(s.start, s.end) for s in phrase.syllables]:
        count = max(round((end - start) / step_s), 1)
        times += [start + (end - start) * (k + 0.5) / count for k in range(count)]
    return np.array(times)


def _predict_pitch(ensemble: Ensemble, phone_matrix: Array, spans: Array, times: Array) -> Array:
    """Semitones from the corpus's median at each time."""
    blocks = []
    for first in range(0, len(times), _BLOCK_FRAMES):
        index, timing = time_features(times[first : first + _BLOCK_FRAMES], spans)
        with np.errstate(all="ignore"):
            blocks.append(ensemble.predict(np.hstack([phone_matrix[index], timing])))
    pitch_st = np.concatenate(blocks)
    if not np.isfinite(pitch_st).all():
        raise ProsodyError("this speaker's data gives no finite F0; train it again")
    return pitch_st


def _smooth(values: Array, sigma_ms: float) -> Array:
    """Gaussian smoothing of one value a frame."""
    sigma_frames = sigma_ms / 1000 / FRAME_S
    radius = round(3 * sigma_frames)
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma_frames) ** 2)
    return np.convolve(np.pad(values, radius, mode="edge"), kernel / kernel.sum(), mode="valid")


def _tune_bumps(phrase: Phrase, tune: Tune, parameters: Parameters, times: Array) -> Array:
    """Under `literal=yes`: semitones that put in a tune's accents, and take out the predicted."""
    change_st = np.zeros(len(times))
    accented_by_default = {syllable.index for syllable in default_accents(phrase)}
    for syllable in phrase.syllables:
        labels, values = tune.labels.get(syllable.index, ()), parameters.at(syllable)
        height, delay_s = next((_BUMPS[label] for label in labels if label in ACCENTS), _Bump(0.0))
        if syllable.index in accented_by_default:
            height -= _PREDICTED_HEIGHT
        if height:
            change_st += height * values["accent"] * _bump(times - syllable.middle - delay_s)
        if any(label in RISING for label in labels):
            change_st += values["rise"] * _bump(times - syllable.voicing[1])
    return change_st


def _bump(from_peak_s: Array) -> Array:
    """A smooth peak of height 1."""
    return s_curve(np.maximum(1 - np.abs(from_peak_s) / _BUMP_HALF_WIDTH_S, 0))
