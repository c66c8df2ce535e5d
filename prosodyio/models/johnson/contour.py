"""From a tune to its contour: the paper's rules and our extensions, in the order that they run.

A phrase's labels give its `Plan`, the prominence vector gives the F0 of its peaks, and the two
together give its knots. `Planner` chooses between the literal and the adapted steps of a phrase.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array, Contour
from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.interpolation import with_frames
from ...structure.sentences import group_into_sentences
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import PhraseVoicing
from ..base import Tune
from ..config.parameters import AUTO, Parameters, Values
from ..continuity import join_phrases
from . import extensions, rules
from .extensions import RISE_LABELS, StoredPeak
from .rules import Knots, Plan, PlannedAccent

SHAPE_LABELS = ("step", "peak")
PHRASE_LABELS = ("rise", "continuation", "high", "spontaneous")
WORD_LABELS = (*PHRASE_LABELS, *SHAPE_LABELS)  # every other label is a prominence
_INITIAL_CONDITIONS = frozenset({"prehead", "peak", "tail"})
_WRITTEN_SOURCES = ("tune", "tier")  # of prominences that are neither our rules' nor ToBI's

ProminenceVector = Sequence[tuple[Syllable, float]]
StoredPeaks = Mapping[int, StoredPeak]  # under the index of each syllable


class Accent(NamedTuple):
    """An accent without its prominence: its syllable's index, its shape, and any fixed time."""

    syllable: int
    is_step: bool
    time: float | None = None


def prominence_vector(phrase: Phrase, tune: Tune) -> ProminenceVector:
    """Each accented syllable with its prominence: the "pitch-prominence vector" of section 3."""
    return [
        (syllable, float(label))
        for syllable in phrase.syllables
        for label in tune.labels.get(syllable.index, ())
        if label not in WORD_LABELS
    ]


def phrase_labels(phrase: Phrase, tune: Tune) -> frozenset[str]:
    """The labels that hold for a phrase as a whole."""
    labels = (label for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return frozenset(labels).intersection(PHRASE_LABELS)


def is_read(values: Values, labels: frozenset[str]) -> bool:
    """Whether a phrase takes the long look-ahead, in which accents are steps unless labelled."""
    return values["style"] == "read" and "spontaneous" not in labels


def accents_of(phrase: Phrase, tune: Tune, values: Values) -> tuple[Accent, ...]:
    """A phrase's accents, each in the shape that its label or else the style gives it."""
    steps_by_default = is_read(values, phrase_labels(phrase, tune))
    accents = []
    for syllable, _ in prominence_vector(phrase, tune):
        labels = tune.labels[syllable.index]
        is_step = "step" in labels or (steps_by_default and "peak" not in labels)
        accents.append(Accent(syllable.index, is_step))
    return tuple(accents)


class Planner:
    """Makes the plans and the knots of one phrase. Analysis asks it for thousands."""

    def __init__(self, speech: Speech, phrase: Phrase, parameters: Parameters) -> None:
        self.speech, self.phrase, self.parameters = speech, phrase, parameters
        # The paper's bare rules do not ask where the phrase can be heard.
        self._voice = PhraseVoicing.of(speech, phrase) if parameters.adapted else None
        self._voicing_end = self._voice.end if self._voice else phrase.syllables[-1].voicing[1]
        self._timings: dict[tuple[Accent, frozenset[str] | None], tuple[float, float, float]] = {}

    def plan(self, accents: Sequence[Accent], labels: frozenset[str], values: Values) -> Plan:
        """The plan for these accents, the labels of the phrase as a whole, and its values."""
        planned = [self._planned(accent, None) for accent in accents[:-1]]
        if accents:
            planned.append(self._planned(accents[-1], labels))
        extensions.shorten_crowded_segments(planned)
        rises = not RISE_LABELS.isdisjoint(labels)
        start, end = self.phrase.start, self._voicing_end
        return Plan(planned, values, start, end, is_read(values, labels), rises)

    def plan_tune(self, tune: Tune, values: Values, times: Mapping[int, float] = {}) -> Plan:
        """The plan for a tune's labels. `times` fixes peaks, under their syllables' indices."""
        accents = accents_of(self.phrase, tune, values)
        timed = [accent._replace(time=times.get(accent.syllable)) for accent in accents]
        return self.plan(timed, phrase_labels(self.phrase, tune), values)

    def knots(self, plan: Plan, labels: frozenset[str], peaks: Sequence[float]) -> Knots:
        """The corners of the contour, for peaks at these F0 values."""
        if not peaks:
            if self._voice:
                return extensions.audible_unaccented_phrase(plan, labels)
            return extensions.straight_unaccented_phrase(plan, self.phrase.end)
        knots = rules.knots_to_last_peak(plan, peaks)
        if self._voice:
            return knots + extensions.audible_ending(plan, knots[-1], labels)
        return knots + (rules.final_rise(plan) if plan.rises else rules.tail(plan))

    def _planned(self, accent: Accent, ending: frozenset[str] | None) -> PlannedAccent:
        """Only the last accent is given the labels of the phrase, as its `ending`."""
        syllable = self.speech.syllables[accent.syllable]
        if (accent, ending) not in self._timings:
            self._timings[accent, ending] = self._timing(syllable, accent.time, ending)
        time, p1, p2 = self._timings[accent, ending]
        is_step = accent.is_step and ending is None
        return PlannedAccent(time, p1, p2, is_step, self.parameters.at(syllable))

    def _timing(
        self, syllable: Syllable, time: float | None, ending: frozenset[str] | None
    ) -> tuple[float, float, float]:
        """The time of a peak, and the durations of its segments P1 and P2."""
        values, voice = self.parameters.at(syllable), self._voice
        if time is None:
            vowel_s = syllable.vowel_end - syllable.vowel_start
            time = syllable.vowel_start + values["peak_pos"] * vowel_s
            if voice:
                time = extensions.resolve_peak_time(time, syllable, voice, ending, self.parameters)
        if voice:
            p1, p2 = extensions.syllable_durations(self.speech, syllable, time)
        else:
            p1 = p2 = values["R"]
        return (
            time,
            p1 if values["P1"] == AUTO else values["P1"],
            p2 if values["P2"] == AUTO else values["P2"],
        )


class PhraseContour(NamedTuple):
    """A phrase with its plan and the corners of its contour."""

    phrase: Phrase
    plan: Plan
    knots: Knots


def phrase_contours(
    speech: Speech, tune: Tune, parameters: Parameters, seed: int, stored: StoredPeaks
) -> Iterator[PhraseContour]:
    """The contour of each phrase, on the `stored` peaks of an analysis if there are any."""
    generator, times = random.Random(seed), _stored_times(stored, parameters)
    first_prominence = None
    for group in planning_groups(speech, tune, parameters):
        whole = joined(group)
        values = extensions.vary_initial_conditions(parameters.at(whole.syllables[0]), generator)
        values["rise"] = extensions.resolve_rise(values, parameters)
        usual, values = values, extensions.with_register(values, values["register_height"])
        peaks = []
        if vector := prominence_vector(whole, tune):
            first_prominence = first_prominence or vector[0][1]
            plan = Planner(speech, whole, parameters).plan_tune(tune, values, times)
            if stored:
                peaks = _peaks_from_stored(speech, plan, vector, stored)
            else:
                peaks = _peaks(speech, whole, tune, parameters, plan, first_prominence)
        remaining = iter(peaks)
        for phrase in group:
            own_peaks = [next(remaining) for _ in prominence_vector(phrase, tune)]
            register = parameters.at(phrase.syllables[0])["register_height"]
            own_values = extensions.with_register(usual, register)
            if own_peaks:
                own_values = extensions.lower_prehead(own_values, peaks[0], own_peaks[0])
            planner = Planner(speech, phrase, parameters)
            plan = planner.plan_tune(tune, own_values, times)
            knots = planner.knots(plan, phrase_labels(phrase, tune), own_peaks)
            yield PhraseContour(phrase, plan, knots)


def sample_contour(phrases: Sequence[PhraseContour], parameters: Parameters) -> Contour:
    """One contour through the knots of all phrases."""
    parabolic = parameters["interpolation"] == "parabolic"
    pieces = [_sample(phrase, knots, parabolic=parabolic) for phrase, _, knots in phrases]
    return join_phrases(pieces, keep_endings=parameters.adapted)


def planning_groups(speech: Speech, tune: Tune, parameters: Parameters) -> Iterator[list[Phrase]]:
    """The runs of phrases whose peaks follow from each other.

    A phrase stands alone if it has initial conditions of its own or the label `spontaneous`, and
    under the paper's bare rules.
    """

    def stands_alone(phrase: Phrase) -> bool:
        return (
            not parameters.adapted
            or not _INITIAL_CONDITIONS.isdisjoint(_local_values(phrase, parameters))
            or "spontaneous" in phrase_labels(phrase, tune)
        )

    return group_into_sentences(speech, stands_alone)


def joined(phrases: Sequence[Phrase]) -> Phrase:
    """Neighbouring phrases as one."""
    return Phrase([word for phrase in phrases for word in phrase.words])


def _local_values(phrase: Phrase, parameters: Parameters) -> Values:
    return parameters.local.get(phrase.syllables[0].index, {})


def _stored_times(stored: StoredPeaks, parameters: Parameters) -> dict[int, float]:
    """The times of the stored peaks, except those for which the user has set `peak_pos`."""
    placed = {index for index, values in parameters.local.items() if "peak_pos" in values}
    if "peak_pos" in parameters.given and not placed:
        return {}
    return {index: peak.time for index, peak in stored.items() if index not in placed}


def _peaks(
    speech: Speech,
    phrase: Phrase,
    tune: Tune,
    parameters: Parameters,
    plan: Plan,
    first_prominence: float,
) -> list[float]:
    """The F0 of each peak, which follows from the accent before it (section 2.2).

    The first follows from an accent of the utterance's `first_prominence` at the F0 `peak`.
    Unless `literal=yes`, a prominence that is out of reach is refused only if it was written,
    and dips are raised. A phrase with a `peak` of its own keeps its dips.
    """
    vector = prominence_vector(phrase, tune)
    keeps_dips = "peak" in _local_values(phrase, parameters)
    adapted = parameters.adapted
    # A tier may come from a wider voice, so a prominence that is too low to reach is a dip too.
    has_floor = adapted and tune.source == "tier" and not keeps_dips
    limits, r = extensions.peak_limits(plan.values), plan.values["R"]

    peaks: list[float] = []
    peak, previous_prominence = plan.values["peak"], first_prominence
    previous = rules.pitch_accent(plan, 0, [peak])
    for i, (syllable, prominence) in enumerate(vector):
        if i > 0 or prominence != first_prominence:
            accent = rules.pitch_accent(plan, i, peaks) if i > 0 else previous
            s = prominence / previous_prominence
            required = rules.required_prominence(previous, peak, accent, s, r)
            if solved := rules.solve_peak(accent, required, limits, r):
                peak = solved
            elif has_floor and required < accent.peak_prominence(limits[0], r):
                peak = limits[0]
            elif tune.source in _WRITTEN_SOURCES or not adapted:
                raise _out_of_reach(speech, syllable, prominence, limits)
        peaks.append(peak)
        previous, previous_prominence = rules.pitch_accent(plan, i, peaks), prominence
    return peaks if keeps_dips else _raise_dips(speech, tune, plan, vector, peaks, adapted=adapted)


def _raise_dips(
    speech: Speech,
    tune: Tune,
    plan: Plan,
    vector: ProminenceVector,
    peaks: list[float],
    *,
    adapted: bool,
) -> list[float]:
    """Raise each peak that lies under its foot. The paper's bare rules only note it."""
    raised = list(peaks)
    for i, (syllable, prominence) in enumerate(vector[1:], start=1):
        lowest = extensions.lowest_audible_peak(plan, i, peaks)
        if peaks[i] < lowest and tune.source in _WRITTEN_SOURCES:
            outcome = "it was raised to a small peak" if adapted else "it is no peak"
            note(
                "prominence-too-low",
                f"the prominence {prominence:g} on {speech.place(syllable)} is too low to "
                f"stand out from the pitch around it, so {outcome}",
            )
        raised[i] = max(peaks[i], lowest)
    return raised if adapted else peaks


def _peaks_from_stored(
    speech: Speech, plan: Plan, vector: ProminenceVector, stored: StoredPeaks
) -> list[float]:
    """The F0 of each peak of an analysed phrase.

    An accent with no stored peak follows from the one before. If it is the first, it follows from
    `peak`, which then stands for the prominence of the phrase's first stored peak.
    """
    own = [stored[syllable.index] for syllable, _ in vector if syllable.index in stored]
    opening = StoredPeak(0.0, None, own[0].prominence if own else 1.0)
    limits = extensions.peak_limits(plan.values, [peak.f0 for peak in own if peak.f0])
    r = plan.values["R"]
    peaks: list[float] = []
    for i, (syllable, prominence) in enumerate(vector):
        if i == 0 or syllable.index in stored:
            measured = stored.get(syllable.index, opening)
            peak = extensions.rescale_stored_peak(plan, peaks, measured, prominence, limits)
        else:
            previous = rules.pitch_accent(plan, i - 1, peaks)
            accent = rules.pitch_accent(plan, i, peaks)
            s = prominence / vector[i - 1][1]
            required = rules.required_prominence(previous, peaks[-1], accent, s, r)
            peak = rules.solve_peak(accent, required, limits, r)
        if peak is None:
            raise _out_of_reach(speech, syllable, prominence, limits)
        peaks.append(peak)
    return peaks


def _out_of_reach(
    speech: Speech, syllable: Syllable, prominence: float, limits: tuple[float, float]
) -> ProsodyError:
    return ProsodyError(
        f"the prominence {prominence:g} on {speech.place(syllable)} cannot be reached by a "
        f"peak from {limits[0]:.0f} to {limits[1]:.0f} Hz; bring it nearer the one "
        "before, or leave more time between the accents"
    )


def _sample(phrase: Phrase, knots: Knots, *, parabolic: bool) -> tuple[Array, Array]:
    """The times and F0 of each frame and each knot that lies within the phrase."""
    knot_times, knot_f0 = np.array(knots).T
    inside = knot_times[(phrase.start < knot_times) & (knot_times < phrase.end)]
    times = with_frames([phrase.start, *inside, phrase.end])
    return times, rules.interpolate(times, knot_times, knot_f0, parabolic=parabolic)
