"""The model `boosted`: its labels, its parameters and its generator."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.contour import FRAME_S, Array
from ...core.errors import ProsodyError
from ...core.interpolation import s_curve, with_frames
from ...core.scales import ratio_of
from ...structure.accents import default_accents
from ...structure.speech import Phrase, Speech
from ...structure.tobi import ACCENTS, RISING
from ..base import Example, Progress, Rendition, Tune
from ..config.parameters import Parameter, Parameters, Values
from ..joining import join
from ..tobi_overlay import has_tones, with_tones
from ..training.forest import Forest, matrix
from ..training.predictor import SHARED_PARAMETERS, Predictor, checked_range, rescaled
from .features import TIME_FEATURES, locate, phone_rows
from .network import Network

_STEP = 0.02
_BLOCK = 1000  # frames predicted at once
# For each accent: its height as a share of `accent`, and its delay in seconds.
_SHAPES = {
    **dict.fromkeys(("H*", "H*+L"), (1.0, 0.0)),
    **dict.fromkeys(("!H*", "L+!H*", "H+!H*"), (0.6, 0.0)),
    "L+H*": (1.3, 0.02),
    "L*+H": (1.0, 0.12),
    "L*+!H": (0.6, 0.12),
    **dict.fromkeys(("L*", "H+L*"), (-0.7, 0.0)),
}
_USUAL = 0.35  # the share of an accent that the prediction already has on a default accent
_HALF_WIDTH = 0.2


class Ensemble(NamedTuple):
    """What training leaves: the corpus's range, the phones' feature names, and the learners."""

    range: Values
    features: list[str]
    forest: Forest
    networks: list[Network]

    def predict(self, table: Array) -> Array:
        """Semitones from the corpus's median."""
        networks = np.mean([network.predict(table) for network in self.networks], axis=0)
        return 0.7 * self.forest.predict(table) + 0.3 * networks


class Boosted(Predictor):
    name = "boosted"
    title = "our own predictor: boosted trees and networks on frames"
    citation = "after Sun, F0 Generation for Speech Synthesis using a Multi-Tier Approach"
    parameters = (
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
        data: Ensemble = parameters.data
        rows, spans = phone_rows(speech)
        table, pieces = matrix(rows, data.features), []
        for phrase in speech.phrases:
            at, pitch = _voiced_times(phrase), []
            for block in range(0, len(at), _BLOCK):
                index, timed = locate(at[block : block + _BLOCK], spans)
                with np.errstate(all="ignore"):
                    pitch.append(data.predict(np.hstack([table[index], timed])))
            if not np.isfinite(pitch[-1]).all():
                raise ProsodyError("this speaker's data gives no finite F0; train it again")
            times = with_frames([phrase.start, phrase.end])
            smoothed = _smoothed(
                np.interp(times, at, np.concatenate(pitch)), parameters["smoothing"]
            )
            f0 = rescaled(smoothed, data.range, parameters.at(phrase.syllables[0]))
            if parameters.adapted:
                f0 = with_tones(speech, phrase, tune, parameters, times, f0)
            elif tune.chosen:
                f0 = f0 * ratio_of(_tune_shapes(phrase, tune, parameters, times))
            pieces.append((times, f0))
        return Rendition(join(pieces, keep_endings=parameters.adapted and has_tones(speech, tune)))

    def learn(
        self, examples: Sequence[Example], median: float, progress: Progress
    ) -> dict[str, Any]:
        from .training import train

        return train(examples, median, progress)

    def load_data(self, data: Any) -> Ensemble:
        names = [str(name) for name in data["features"]]
        inputs = len(names) + len(TIME_FEATURES)
        networks = [Network.load(network, inputs) for network in data["networks"]]
        if not networks:
            raise ValueError("no networks")
        return Ensemble(checked_range(data), names, Forest.load(data["forest"], inputs), networks)


def _voiced_times(phrase: Phrase) -> Array:
    """Evenly spread times in each voiced phone; the learners never saw the others."""
    spans = [p[:2] for s in phrase.syllables for p in s.phones if p.voiced]
    times: list[float] = []
    for start, end in spans or [(s.start, s.end) for s in phrase.syllables]:
        count = max(round((end - start) / _STEP), 1)
        times += [start + (end - start) * (k + 0.5) / count for k in range(count)]
    return np.array(times)


def _smoothed(values: Array, sigma_ms: float) -> Array:
    sigma = sigma_ms / 1000 / FRAME_S
    reach = round(3 * sigma)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.convolve(np.pad(values, reach, mode="edge"), kernel / kernel.sum(), mode="valid")


def _tune_shapes(phrase: Phrase, tune: Tune, parameters: Parameters, times: Array) -> Array:
    """The literal way with a tune: semitones that put in its accents, and take out the others."""
    change = np.zeros(len(times))
    usual = {syllable.index for syllable in default_accents(phrase)}
    for syllable in phrase.syllables:
        labels, values = tune.labels.get(syllable.index, ()), parameters.at(syllable)
        height, delay = next((_SHAPES[label] for label in labels if label in ACCENTS), (0.0, 0.0))
        if syllable.index in usual:
            height -= _USUAL
        if height:
            nearness = 1 - np.abs(times - syllable.middle - delay) / _HALF_WIDTH
            change += height * values["accent"] * s_curve(np.maximum(nearness, 0))
        if any(label in RISING for label in labels):
            nearness = 1 - np.abs(times - syllable.voicing[1]) / _HALF_WIDTH
            change += values["rise"] * s_curve(np.maximum(nearness, 0))
    return change
