"""From a tune to its contour, and to the tiers that give its prominence."""

import random
from collections.abc import Iterator, Mapping

import numpy as np

from ...core.contour import Array
from ...core.interpolation import with_frames
from ...core.scales import ratio_of
from ...structure.speech import Phrase, Speech
from ..base import Rendition, Tune
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters, Values
from ..joining import join
from . import ppu, stored
from .endings import Knots, unaccented
from .lookahead import Plan, audible_part, between_knots, labels_of, make_plan, prominence_vector
from .sentence import planned_together, solve_peaks, without_dips


def render(
    speech: Speech, tune: Tune, parameters: Parameters, seed: int, kept: Mapping[int, stored.Peak]
) -> Rendition:
    """The contour of a tune. `kept` holds the peaks of an analysis under their syllables."""
    pieces, segments = [], list[ppu.Segments]()
    for phrase, knots, plan in _phrases(speech, tune, parameters, seed, kept):
        pieces.append(_sampled(phrase, knots, parameters["interpolation"]))
        if plan:
            segments += ppu.segments_of(phrase, plan, knots)
    tiers = ppu.tiers(speech, segments, parameters["R"])
    return Rendition(join(pieces, keep_endings=parameters.adapted), tiers)


def _phrases(
    speech: Speech, tune: Tune, parameters: Parameters, seed: int, kept: Mapping[int, stored.Peak]
) -> Iterator[tuple[Phrase, Knots, Plan | None]]:
    """Each phrase with the corners of its contour, and with its plan if it has accents."""
    generator, first = random.Random(seed), None
    times = stored.times_of(kept, parameters)
    for run in planned_together(speech, tune, parameters):
        own = _conditions(run[0], parameters, generator)
        whole = Phrase([word for phrase in run for word in phrase.words])
        peaks: list[float] = []
        if vector := prominence_vector(whole, tune):
            first = first or vector[0][1]
            plan = make_plan(speech, whole, tune, parameters, own, times)
            if kept:
                peaks = stored.solve_peaks(speech, plan, vector, kept)
            else:
                raises_dips = "peak" not in parameters.local.get(whole.syllables[0].index, ())
                peaks = solve_peaks(speech, tune, plan, vector, first, raises_dips=raises_dips)
                if raises_dips:
                    peaks = without_dips(speech, tune, plan, vector, peaks)
        top, later = peaks[0] if peaks else own["peak"], iter(peaks)
        for phrase in run:
            if mine := [next(later) for _ in prominence_vector(phrase, tune)]:
                values = _further_on(own, top, mine[0])
                plan = make_plan(speech, phrase, tune, parameters, values, times)
                yield phrase, plan.knots(mine), plan
            else:
                audible = audible_part(speech, phrase, parameters)
                yield phrase, unaccented(phrase, audible, labels_of(phrase, tune), own), None


def _conditions(phrase: Phrase, parameters: Parameters, generator: random.Random) -> Values:
    """The values of a phrase, varied by the seed, with rises that are large enough to be heard."""
    own = dict(parameters.at(phrase.syllables[0]))
    for name in ("prehead", "peak"):
        own[name] *= ratio_of(own["variation"] * generator.uniform(-1, 1))
    if parameters.adapted and "rise" not in parameters.given:
        own["rise"] = max(own["rise"], ratio_of(1.5 * MIN_RISE_ST))
    return own


def _further_on(own: Values, first_peak: float, peak: float) -> Values:
    """In a later phrase of a sentence, the prehead sinks towards the tail as the peaks do."""
    if peak >= first_peak or first_peak <= own["tail"]:
        return own
    share = max(peak - own["tail"], 0) / (first_peak - own["tail"])
    return own | {"prehead": own["tail"] + share * (own["prehead"] - own["tail"])}


def _sampled(phrase: Phrase, knots: Knots, interpolation: str) -> tuple[Array, Array]:
    """The contour through the knots, within the phrase."""
    times, f0 = np.array(knots).T
    inside = times[(phrase.start < times) & (times < phrase.end)]
    at = with_frames([phrase.start, *inside, phrase.end])
    if interpolation == "linear":
        return at, np.interp(at, times, f0)
    before, share = between_knots(at, times, interpolation)
    return at, f0[before] + share * (f0[before + 1] - f0[before])
