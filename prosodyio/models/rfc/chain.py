"""Finds the labels of natural speech, in which every accent has a size and a length of its own.

Dynamic programming gives the cheapest chain of rises, falls and connections through the contour,
with each accent tied to a syllable.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view as windows

from ...core.contour import Array
from ...core.interpolation import s_curve
from ...core.scales import semitones
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import MIN_VOICE_S, Audible
from ..analysis.weighted_f0 import WeightedF0
from .costs import FEWEST_FRAMES, STEP, Voice, place_cost

_GRID = 0.02  # seconds
_SHORTEST, _LONGEST_RISE, _LONGEST_FALL, _LONGEST_CONNECTION = 3, 16, 20, 150  # in grid steps
_INITIAL_RISE = 7  # the longest Bi, in grid steps
_STIFFNESS = 1.0  # of the smoothed pitch, against the weight of a grid step
_PAST_SYLLABLE = 0.08  # seconds by which a late peak may follow its syllable
_LATE = 0.75  # the share of its syllable after which a peak is late
# What each label must gain in log likelihood. A peak is likelier the higher it is in the voice.
_COSTS = {"H": 1.5, "L": 5.0, "Cr": 6.0, "B": 3.0, "Bi": 8.0}
_CREDIT_FOR_HEIGHT, _MOST_CREDIT = 1.5, 4.0
_OVER_LINE = 3.0  # no more height counts than so many times that over the line of declination
_OFF_VOWEL = 4.0  # for a peak or trough on F0 that is discounted, or that is past its syllable
_BEND = 14.0  # for a bend with no label, which lets a chain pass a long level stretch
# Sizes in semitones. The least that is heard as an accent, a boundary rise, and half of an L:
_LEAST_ACCENT, _LEAST_BOUNDARY, _LEAST_MOVEMENT = 1.0, 2.0, 1.0
_LEVEL = 0.4  # a movement that goes no further the wrong way counts as none
_LATE_RISE = 0.5  # the least rise of an Hl
_STEEP_FALL = 4.0  # the fall into an La
_MOST_RECOVERY = 3.0  # the rise out of an L; a larger one is the next accent's
_DECLINATION = 1.5  # a second, which a plain connection may always fall at no cost


class Found(NamedTuple):
    """A label, with the time and the pitch in semitones of its peak, trough or end."""

    label: str
    syllable: Syllable
    time: float
    pitch: float


class Link(NamedTuple):
    """A label in a chain, with the grid steps at which it starts, turns and ends."""

    label: str
    syllable: Syllable
    start: int
    turn: int
    end: int
    before: "Link | None"


class Chain:
    """The search in one phrase."""

    def __init__(self, speech: Speech, phrase: Phrase, heard: WeightedF0, voice: Voice) -> None:
        self.speech, self.phrase, self.voice, self.noise = speech, phrase, voice, voice.noise
        self.audible = Audible.of(speech, phrase)
        # An accent at an edge has part of its rise or fall in the silence beyond.
        self.first = _SHORTEST
        self.last = self.first + round((heard.times[-1] - heard.times[0]) / _GRID)
        self.count = self.last + _SHORTEST + 1
        self.times = heard.times[0] + (np.arange(self.count) - self.first) * _GRID
        step = np.round((heard.times - self.times[0]) / _GRID).astype(int)
        self.weights = np.bincount(step, heard.weights, self.count)
        self.trust = np.minimum(self.weights * STEP / _GRID, 1)
        pitch = semitones(heard.f0)
        sums = np.bincount(step, heard.weights * pitch, self.count)
        self.measured = sums / np.maximum(self.weights, 1e-9)
        self.scatter = float(heard.weights @ (pitch - self.measured[step]) ** 2)
        self.pitch = self._smoothed()
        self.curves = self._errors(_LONGEST_FALL, straight=False)
        self.lines = self._line_errors()
        # The cheapest chain whose last label ends at each step.
        self.costs = np.full(self.count, np.inf)
        self.links: list[Link | None] = [None] * self.count
        self.costs[0] = self.costs[self.first] = 0.0

    def _smoothed(self) -> Array:
        """The pitch that the chain passes through, which bridges what is discounted."""
        from scipy.linalg import solveh_banded

        bands = np.array([np.full(self.count, -_STIFFNESS), self.weights**2 + 2 * _STIFFNESS])
        bands[1, [0, -1]] -= _STIFFNESS
        return np.asarray(solveh_banded(bands, self.weights**2 * self.measured))

    def _errors(self, longest: int, *, straight: bool) -> Array:
        """The cost of the misfit of an element, by the step at which it ends and by its length."""
        errors = np.full((self.count, longest + 1), np.inf, dtype=np.float32)
        errors[:, 0] = 0.0
        for length in range(1, min(longest + 1, self.count)):
            share = np.arange(1, length + 1) / length
            change = self.pitch[length:] - self.pitch[:-length]
            off = np.outer(change, share if straight else s_curve(share))
            off += self.pitch[:-length, None]
            off -= windows(self.measured[1:], length)
            weights = windows(self.weights[1:], length)
            errors[length:, length] = np.einsum("ij,ij,ij->i", weights, off, off)
        return errors / (2 * self.noise**2)

    def _line_errors(self) -> Array:
        back = np.arange(_LONGEST_CONNECTION + 1)
        steps = np.maximum(np.arange(self.count)[:, None] - back, 0)
        off = self.pitch[:, None] - self.measured[steps[:, :-1]]
        weights, k = self.weights[steps[:, :-1]], back[:-1]
        slope = (self.pitch[steps[:, 1:]] - self.pitch[:, None]) / back[1:]
        errors = np.zeros(steps.shape)
        errors[:, 1:] = (
            np.cumsum(weights * off**2, axis=1)
            + 2 * slope * np.cumsum(weights * off * k, axis=1)
            + slope**2 * np.cumsum(weights * k**2, axis=1)
        )
        return errors / (2 * self.noise**2)

    def cheapest(self) -> tuple[float, list[Link]]:
        """The cost of the best chain, and its labels in order."""
        self._add_initial_rise()
        for syllable in self.phrase.syllables:
            if self.audible.seconds(syllable.start, syllable.end) >= MIN_VOICE_S:
                self._add_accents(syllable)
            self._bridge(min(int(np.searchsorted(self.times, syllable.end)), self.last))
        cost, link = min(self._endings(), key=lambda ending: ending[0])
        links = []
        while link:
            links.append(link)
            link = link.before
        return cost + self.scatter / (2 * self.noise**2), links[::-1]

    def _arrive(self, step: int) -> tuple[float, Link | None]:
        """The cheapest chain up to a step, with a connection after its last label."""
        lengths = np.arange(min(step, _LONGEST_CONNECTION) + 1)
        change = self.pitch[step] - self.pitch[step - lengths]
        declination = max(_DECLINATION, self.voice.declination)
        steep = np.maximum(-change - declination * lengths * _GRID, 0)
        rising = np.maximum(change, 0)
        plain = (steep**2 + 2 * rising**2) / (2 * self.noise**2)
        slow_rise = (change >= _LEAST_BOUNDARY) & (lengths >= _LONGEST_RISE // 2)
        rises = slow_rise & (plain > _COSTS["Cr"])
        costs = self.costs[step - lengths] + self.lines[step, lengths]
        costs += np.where(rises, _COSTS["Cr"], plain)
        length = int(costs.argmin())
        link = self.links[step - length]
        if rises[length] and not (link and link.label == "Cr"):
            syllable = link.syllable if link else self.phrase.syllables[0]
            link = Link("Cr", syllable, step - length, step, step, link)
        return float(costs[length]), link

    def _bridge(self, step: int) -> None:
        """Let a connection bend here if it is long, so that no stretch of speech needs a label."""
        if step > _LONGEST_CONNECTION // 2:
            cost, link = self._arrive(step)
            self._offer(step, cost + _BEND, link)

    def _offer(self, step: int, cost: float, link: Link | None) -> None:
        if cost < self.costs[step]:
            self.costs[step], self.links[step] = cost, link

    def _add_initial_rise(self) -> None:
        for end in range(self.first + 2, min(self.first + _INITIAL_RISE, self.last) + 1):
            if self.pitch[end] - self.pitch[self.first] >= _LEAST_BOUNDARY:
                link = Link("Bi", self.phrase.syllables[0], self.first, end, end, None)
                self._offer(end, _COSTS["Bi"] + self.curves[end, end - self.first], link)

    def _add_accents(self, syllable: Syllable) -> None:
        """Offer each H and L that the syllable could bear, after the chains that there are."""
        late = syllable.end + _PAST_SYLLABLE
        first, last = np.searchsorted(self.times, [syllable.vowel_start, late]).tolist()
        turns = range(max(first, self.first), min(last, self.last - 1))
        earliest = max(turns.start - _LONGEST_RISE, 0)
        arrivals = [self._arrive(step) for step in range(earliest, turns.stop - _SHORTEST)]
        ready = np.array([cost for cost, _ in arrivals])
        for turn in turns:
            before = np.arange(_SHORTEST, min(_LONGEST_RISE, turn) + 1)
            after = np.arange(_SHORTEST, min(_LONGEST_FALL, self.count - 1 - turn) + 1)
            past = self.times[turn] > syllable.end
            costs = (ready[turn - before - earliest] + self.curves[turn, before])[:, None]
            costs = costs + self.curves[turn + after, after] + place_cost(self.speech, syllable)
            costs += _OFF_VOWEL * (1 - self.trust[turn] + past / 2)
            for label, price in self._prices(turn, before, after, past=past).items():
                totals = costs + price
                for column in np.flatnonzero(totals.min(0) < self.costs[turn + after]):
                    row = int(totals[:, column].argmin())
                    start, end = turn - int(before[row]), turn + int(after[column])
                    link = Link(label, syllable, start, turn, end, arrivals[start - earliest][1])
                    self._offer(end, totals[row, column], link)

    def _prices(self, turn: int, before: Array, after: Array, *, past: bool) -> dict[str, Array]:
        """The cost of an H and an L, by the lengths of their halves; infinite if they are none."""
        rise = (self.pitch[turn] - self.pitch[turn - before])[:, None]
        fall = self.pitch[turn] - self.pitch[turn + after]
        smaller, larger = np.minimum(rise, fall), np.maximum(rise, fall)
        height = max(self.pitch[turn] - self.voice.middle, 0)
        # The start of a plain slope is high too, and so is F0 after a consonant.
        above_line = max(self.pitch[turn] - self.voice.line_at(self.times[turn]), 0)
        prominence = min(height, _OVER_LINE * above_line) * self.trust[turn] ** 2
        least = max(_LEAST_ACCENT - prominence / 2, _LEAST_ACCENT / 3)
        credit = min(_CREDIT_FOR_HEIGHT * prominence / self.noise, _MOST_CREDIT)
        is_peak = (smaller > -_LEVEL) & (larger >= least)
        prices = {"H": np.where(is_peak, _COSTS["H"] - credit, np.inf)}
        if not past and not height:
            is_trough = (larger <= -_LEAST_MOVEMENT) & (-fall <= _MOST_RECOVERY)
            prices["L"] = np.where(is_trough, _COSTS["L"], np.inf)
        return prices

    def _endings(self) -> list[tuple[float, Link | None]]:
        endings = [self._arrive(self.last)]
        endings += [(self.costs[at], self.links[at]) for at in range(self.last + 1, self.count)]
        for start in range(max(self.last - _LONGEST_RISE, 0), self.last - _SHORTEST + 1):
            if self.pitch[self.last] - self.pitch[start] >= _LEAST_BOUNDARY:
                cost, link = self._arrive(start)
                cost += _COSTS["B"] + self.curves[self.last, self.last - start]
                syllable = self.phrase.syllables[-1]
                endings.append((cost, Link("B", syllable, start, self.last, self.last, link)))
        return endings

    def found(self, link: Link) -> Found:
        """A label of the chain, with the features that its own shape shows."""
        label, syllable = link.label, link.syllable
        time, pitch = float(self.times[link.turn]), float(self.pitch[link.turn])
        rise = pitch - self.pitch[link.start]
        share = (time - syllable.start) / (syllable.end - syllable.start)
        if label == "H" and share >= _LATE and rise >= _LATE_RISE:
            label = "Hl"
        elif label == "L" and -rise >= _STEEP_FALL:
            label = "La"
        return Found(label, syllable, time, pitch)


def chained(speech: Speech, evidence: WeightedF0, voice: Voice) -> tuple[float, list[Found]]:
    """The cost of the best description of every phrase, and its labels."""
    total, found = 0.0, list[Found]()
    for phrase in speech.phrases:
        heard = evidence.between(phrase.start, phrase.end)
        if len(heard.times) >= FEWEST_FRAMES:
            chain = Chain(speech, phrase, heard, voice)
            cost, links = chain.cheapest()
            total += cost
            found += map(chain.found, links)
    return total, found
