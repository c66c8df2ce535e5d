"""The search for the labels of a phrase, by dynamic programming.

A hypothesis is a sequence of rises, falls and connections through the smoothed pitch, on a grid of
20 ms. Each accent is tied to a syllable, and has a size and a length of its own. The cost of a
hypothesis is the squared error of its elements, as a Gaussian log likelihood, plus the prior cost
of each label. Pitch is in semitones, and a *step* is a place on the grid.
"""

from typing import NamedTuple

import numpy as np

from ....core.contour import Array
from ....core.interpolation import s_curve
from ....core.scales import semitones
from ....structure.speech import Phrase, Speech, Syllable
from ....structure.voicing import MIN_VOICE_S, PhraseVoicing
from ...analysis.weighted_f0 import WeightedF0
from .tuning import FRAME_S, MIN_PHRASE_FRAMES, TUNING

_STEP_S = 0.02
_MIN_ELEMENT_STEPS = 3
_MAX_RISE_STEPS = 16  # and the fall into an L
_MAX_FALL_STEPS = 20  # and the rise out of an L
_MIN_INITIAL_RISE_STEPS = 2
_MAX_INITIAL_RISE_STEPS = 7
_MIN_RISING_CONNECTION_STEPS = 8
_MAX_CONNECTION_STEPS = 150


class PitchStatistics(NamedTuple):
    """The straight line that best fits the pitch of an utterance, and the noise to be expected.

    Attributes:
        noise_st: The standard deviation of natural F0 about its description.
    """

    mean_time: float
    mean_st: float
    declination_st_per_s: float
    noise_st: float

    @staticmethod
    def of(frames: WeightedF0) -> "PitchStatistics":
        """The statistics of at least two frames."""
        times, pitch, weights = frames.times, semitones(frames.f0), frames.weights
        mean = float(np.average(pitch, weights=weights))
        deviation = np.sqrt(np.average((pitch - mean) ** 2, weights=weights))
        slope = np.polyfit(times - times[0], pitch, 1, w=np.sqrt(weights))[0]
        noise = float(np.hypot(TUNING.min_noise_st, TUNING.noise_share * deviation))
        return PitchStatistics(
            float(np.average(times, weights=weights)), mean, -float(slope), noise
        )

    def line_at(self, time: float) -> float:
        """The pitch of the line of declination."""
        return self.mean_st - self.declination_st_per_s * (time - self.mean_time)

    def cost_of(self, squared_error: Array) -> Array:
        """A squared error in semitones, as a negative log likelihood."""
        return squared_error / (2 * self.noise_st**2)


class FoundLabel(NamedTuple):
    """A label, with the time and the pitch of its peak, its trough or its end."""

    label: str
    syllable: Syllable
    time: float
    pitch_st: float


class Hypothesis(NamedTuple):
    """A last label, the steps at which it starts and peaks or ends, and the labels before it."""

    label: str
    syllable: Syllable
    start: int
    turn: int
    previous: "Hypothesis | None"


def search_labels(
    speech: Speech, frames: WeightedF0, statistics: PitchStatistics
) -> list[FoundLabel]:
    """The cheapest labels of every phrase, in order. They lack the features d and e."""
    found = []
    for phrase in speech.phrases:
        own = frames.between(phrase.start, phrase.end)
        if len(own.times) >= MIN_PHRASE_FRAMES:
            found += _Search(speech, phrase, _Grid(own), statistics).run()
    return found


class _Grid:
    """The pitch of a phrase at each step.

    Attributes:
        first, last: The steps at which the voice starts and ends. There are a few more on each
            side, since an accent at an edge has part of its rise or fall in the silence beyond.
        measured, weights: The mean pitch of each step's frames, and their total weight.
        reliability: That weight, from 0 to 1.
        pitch: The smoothed pitch, on which every element starts and ends.
    """

    def __init__(self, frames: WeightedF0) -> None:
        self.first = _MIN_ELEMENT_STEPS
        self.last = self.first + round((frames.times[-1] - frames.times[0]) / _STEP_S)
        self.size = self.last + _MIN_ELEMENT_STEPS + 1
        self.times = frames.times[0] + (np.arange(self.size) - self.first) * _STEP_S
        steps = np.round((frames.times - self.times[0]) / _STEP_S).astype(int)
        self.weights = np.bincount(steps, frames.weights, self.size)
        self.reliability = np.minimum(self.weights * FRAME_S / _STEP_S, 1)
        sums = np.bincount(steps, frames.weights * semitones(frames.f0), self.size)
        self.measured = sums / np.maximum(self.weights, 1e-9)
        self.pitch = self._smooth()

    def _smooth(self) -> Array:
        """A Whittaker smoother of the first order, which bridges gaps and discounted frames."""
        from scipy.linalg import solveh_banded

        stiffness = TUNING.smoothing_stiffness
        bands = np.array([np.full(self.size, -stiffness), self.weights**2 + 2 * stiffness])
        bands[1, [0, -1]] -= stiffness
        return np.asarray(solveh_banded(bands, self.weights**2 * self.measured))

    def steps_back(self, longest: int) -> Array:
        """At `[end, length]`, the step at which an element starts; 0 if that is before the grid."""
        return np.maximum(np.arange(self.size)[:, None] - np.arange(longest + 1), 0)

    def curve_errors(self, longest: int) -> Array:
        """At `[end, length]`, the weighted squared error of a rise or fall."""
        starts = self.steps_back(longest)
        weights, residuals = self.weights[starts], self.pitch[:, None] - self.measured[starts]
        changes = self.pitch[starts] - self.pitch[:, None]
        errors = np.zeros(starts.shape)
        for length in range(1, longest + 1):
            shape = s_curve(np.arange(length) / length)  # from the end back, as it is symmetrical
            misfit = residuals[:, :length] + changes[:, length, None] * shape
            errors[:, length] = (weights[:, :length] * misfit**2).sum(axis=1)
        return errors

    def line_errors(self, longest: int) -> Array:
        """At `[end, length]`, the weighted squared error of a straight connection.

        The misfit k steps before the end is `residual + slope * k`. Its square has three terms,
        and running sums of these give the errors of all lengths at once.
        """
        starts, k = self.steps_back(longest), np.arange(longest)
        weights = self.weights[starts[:, :-1]]
        residuals = self.pitch[:, None] - self.measured[starts[:, :-1]]
        slopes = (self.pitch[starts[:, 1:]] - self.pitch[:, None]) / (k + 1)
        errors = np.zeros(starts.shape)
        errors[:, 1:] = np.cumsum(weights * residuals**2, axis=1)
        errors[:, 1:] += 2 * slopes * np.cumsum(weights * residuals * k, axis=1)
        errors[:, 1:] += slopes**2 * np.cumsum(weights * k**2, axis=1)
        return errors


class _Search:
    """The search in one phrase, syllable by syllable.

    Attributes:
        best, best_costs: For each step, the cheapest hypothesis whose last label ends there.
        curve_costs, connection_costs: The cost of an element, at `[end, length]`.
        is_rising: Whether a connection is a Cr, at `[end, length]`.
    """

    def __init__(
        self, speech: Speech, phrase: Phrase, grid: _Grid, statistics: PitchStatistics
    ) -> None:
        self.speech, self.phrase, self.grid, self.statistics = speech, phrase, grid, statistics
        self.curve_costs = statistics.cost_of(grid.curve_errors(_MAX_FALL_STEPS))
        self.connection_starts = grid.steps_back(_MAX_CONNECTION_STEPS)
        self.connection_costs, self.is_rising = self._price_connections()
        self.best: list[Hypothesis | None] = [None] * grid.size
        self.best_costs = np.full(grid.size, np.inf)
        self.best_costs[[0, grid.first]] = 0.0

    def run(self) -> list[FoundLabel]:
        """The labels of the cheapest hypothesis."""
        voicing = PhraseVoicing.of(self.speech, self.phrase)
        self._try_initial_rises()
        for syllable in self.phrase.syllables:
            if voicing.seconds(syllable.start, syllable.end) >= MIN_VOICE_S:
                self._try_accents(syllable)
            self._try_bend(min(int(self.grid.times.searchsorted(syllable.end)), self.grid.last))
        hypothesis, found = self._best_ending(), []
        while hypothesis:
            found.append(self._with_shape_features(hypothesis))
            hypothesis = hypothesis.previous
        return found[::-1]

    def _price_connections(self) -> tuple[Array, Array]:
        """A plain connection pays for any rise and for a steep fall. A Cr has a fixed price."""
        grid, statistics = self.grid, self.statistics
        lengths = np.arange(_MAX_CONNECTION_STEPS + 1)
        change = grid.pitch[:, None] - grid.pitch[self.connection_starts]
        declination = max(TUNING.free_declination_st_per_s, statistics.declination_st_per_s)
        excess_fall = np.maximum(-change - declination * lengths * _STEP_S, 0)
        as_plain = statistics.cost_of(excess_fall**2 + 2 * np.maximum(change, 0) ** 2)
        is_rising = (
            (change >= TUNING.min_boundary_rise_st)
            & (lengths >= _MIN_RISING_CONNECTION_STEPS)
            & (as_plain > TUNING.rising_connection_cost)
        )
        costs = statistics.cost_of(grid.line_errors(_MAX_CONNECTION_STEPS))
        costs += np.where(is_rising, TUNING.rising_connection_cost, as_plain)
        costs[lengths > np.arange(grid.size)[:, None]] = np.inf
        return costs, is_rising

    def _connect_to(self, ends: range) -> tuple[Array, list[Hypothesis | None]]:
        """For each of some steps, the cheapest hypothesis with a connection up to there."""
        rows = slice(ends.start, ends.stop)
        costs = self.best_costs[self.connection_starts[rows]] + self.connection_costs[rows]
        hypotheses = []
        for end, length in zip(ends, costs.argmin(axis=1).tolist()):
            last = self.best[end - length]
            if self.is_rising[end, length] and not (last and last.label == "Cr"):
                syllable = last.syllable if last else self.phrase.syllables[0]
                last = Hypothesis("Cr", syllable, end - length, end, last)
            hypotheses.append(last)
        return costs.min(axis=1), hypotheses

    def _keep_if_cheaper(self, end: int, cost: float, hypothesis: Hypothesis | None) -> None:
        if cost < self.best_costs[end]:
            self.best_costs[end], self.best[end] = cost, hypothesis

    def _try_bend(self, step: int) -> None:
        """Let a long connection bend here, so that no stretch of speech needs a label."""
        if step > _MAX_CONNECTION_STEPS // 2:
            (cost,), (hypothesis,) = self._connect_to(range(step, step + 1))
            self._keep_if_cheaper(step, cost + TUNING.bend_cost, hypothesis)

    def _try_initial_rises(self) -> None:
        first, pitch = self.grid.first, self.grid.pitch
        latest = min(first + _MAX_INITIAL_RISE_STEPS, self.grid.last)
        for end in range(first + _MIN_INITIAL_RISE_STEPS, latest + 1):
            if pitch[end] - pitch[first] >= TUNING.min_boundary_rise_st:
                cost = TUNING.initial_rise_cost + self.curve_costs[end, end - first]
                rise = Hypothesis("Bi", self.phrase.syllables[0], first, end, None)
                self._keep_if_cheaper(end, cost, rise)

    def _try_accents(self, syllable: Syllable) -> None:
        """Add each H and L that a syllable could bear to the hypotheses that there are."""
        grid = self.grid
        window = [syllable.vowel_start, syllable.end + TUNING.max_peak_delay_s]
        first, stop = grid.times.searchsorted(window).tolist()
        turns = range(max(first, grid.first), min(stop, grid.last - 1))
        if not turns:
            return
        earliest = max(turns.start - _MAX_RISE_STEPS, 0)
        costs_before, before = self._connect_to(range(earliest, turns.stop - _MIN_ELEMENT_STEPS))
        stress_cost = TUNING.stress_prior.cost(self.speech, syllable)
        for turn in turns:
            starts = np.arange(turn - _MIN_ELEMENT_STEPS, max(turn - _MAX_RISE_STEPS, 0) - 1, -1)
            ends = np.arange(turn + _MIN_ELEMENT_STEPS, min(turn + _MAX_FALL_STEPS + 1, grid.size))
            is_past = grid.times[turn] > syllable.end
            # A row for each start, and a column for each end.
            up_to_turn = costs_before[starts - earliest] + self.curve_costs[turn, turn - starts]
            fit = up_to_turn[:, None] + self.curve_costs[ends, ends - turn] + stress_cost
            fit += TUNING.off_vowel_cost * (1 - grid.reliability[turn] + is_past / 2)
            for label, prior in self._accent_priors(turn, starts, ends, is_past=is_past).items():
                costs = fit + prior
                least, best_starts = costs.min(axis=0), starts[costs.argmin(axis=0)].tolist()
                for column in (least < self.best_costs[ends]).nonzero()[0].tolist():
                    start = best_starts[column]
                    accent = Hypothesis(label, syllable, start, turn, before[start - earliest])
                    self._keep_if_cheaper(ends[column], least[column], accent)

    def _accent_priors(
        self, turn: int, starts: Array, ends: Array, *, is_past: bool
    ) -> dict[str, Array]:
        """The prior cost of an H and an L for each start and end; infinite for the wrong shape."""
        grid, statistics, pitch = self.grid, self.statistics, self.grid.pitch[turn]
        rise, fall = (pitch - grid.pitch[starts])[:, None], pitch - grid.pitch[ends]
        smaller, larger = np.minimum(rise, fall), np.maximum(rise, fall)
        # A peak is likelier the higher it is in the voice. But the start of a plain slope is high
        # too, and so is F0 after a consonant.
        height = max(pitch - statistics.mean_st, 0)
        above_line = max(pitch - statistics.line_at(grid.times[turn]), 0)
        prominence = min(height, TUNING.max_height_share * above_line) * grid.reliability[turn] ** 2
        min_size = max(TUNING.min_accent_st - prominence / 2, TUNING.min_accent_st / 3)
        credit = TUNING.height_credit * prominence / statistics.noise_st
        cost = TUNING.high_accent_cost - min(credit, TUNING.max_height_credit)
        is_peak = (smaller > -TUNING.max_wrong_way_st) & (larger >= min_size)
        priors = {"H": np.where(is_peak, cost, np.inf)}
        if not is_past and not height:
            is_trough = (larger <= -TUNING.min_trough_st) & (-fall <= TUNING.max_trough_rise_st)
            priors["L"] = np.where(is_trough, TUNING.low_accent_cost, np.inf)
        return priors

    def _best_ending(self) -> Hypothesis | None:
        """A phrase ends in a connection, in an accent that outlasts the voice, or in B."""
        last, pitch = self.grid.last, self.grid.pitch
        starts = range(max(last - _MAX_RISE_STEPS, 0), last + 1)
        costs, hypotheses = self._connect_to(starts)
        endings = [(costs[-1], hypotheses[-1])]
        endings += zip(self.best_costs[last + 1 :], self.best[last + 1 :])
        for start, cost, previous in zip(starts[:-_MIN_ELEMENT_STEPS], costs, hypotheses):
            if pitch[last] - pitch[start] >= TUNING.min_boundary_rise_st:
                cost += TUNING.final_rise_cost + self.curve_costs[last, last - start]
                rise = Hypothesis("B", self.phrase.syllables[-1], start, last, previous)
                endings.append((cost, rise))
        return min(endings, key=lambda ending: ending[0])[1]

    def _with_shape_features(self, hypothesis: Hypothesis) -> FoundLabel:
        """The last label of a hypothesis, with the features l and a if its shape shows them."""
        label, syllable, start, turn, _ = hypothesis
        time, pitch = float(self.grid.times[turn]), float(self.grid.pitch[turn])
        rise = pitch - self.grid.pitch[start]
        share = (time - syllable.start) / (syllable.end - syllable.start)
        if label == "H" and share >= TUNING.late_share and rise >= TUNING.min_late_rise_st:
            label = "Hl"
        elif label == "L" and -rise >= TUNING.min_antecedent_fall_st:
            label = "La"
        return FoundLabel(label, syllable, time, pitch)
