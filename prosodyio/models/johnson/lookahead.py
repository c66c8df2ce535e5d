"""The two control strategies: short look-ahead (section 3) and long look-ahead (section 4)."""

from collections.abc import Sequence
from itertools import pairwise

from ...structure.speech import Phrase, Syllable
from ..base import Tune
from ..config.parameters import Parameters, Values
from .prominence import SHORTEST, Accent, prominence

Knots = list[tuple[float, float]]


class Plan:
    """Everything about a phrase's contour but the F0 of its peaks.

    Prehead, tail and the outer peak segments may reach beyond the phrase, since the model
    extrapolates there. No segment counts as shorter than 30 ms, where P would drop to 0.
    """

    def __init__(
        self,
        phrase: Phrase,
        syllables: Sequence[Syllable],
        parameters: Parameters,
        own: Values,
        rises: bool,
    ) -> None:
        self.own, self.r = own, own["R"]
        self.values = [parameters.at(syllable) for syllable in syllables]
        self.peaks = [
            s.vowel_start + values["peak_pos"] * (s.vowel_end - s.vowel_start)
            for s, values in zip(syllables, self.values)
        ]
        self.before, self.after = (
            [self.r if values[key] == "auto" else values[key] for values in self.values]
            for key in ("P1", "P2")
        )
        self._make_room()
        first_foot, last_foot = self.peaks[0] - self.before[0], self.peaks[-1] + self.after[-1]
        self.prehead = [
            (min(phrase.start, first_foot - self.r), own["prehead"] * own["prehead_start"]),
            (first_foot, own["prehead"]),
        ]
        voicing_end = phrase.syllables[-1].voicing[1]
        end = max(voicing_end + self.r * rises, last_foot + self.r)
        self.tail = [(last_foot, own["tail"] * own["tail_start"]), (end, own["tail"])]
        self.rise = voicing_end if rises else None

    def _make_room(self) -> None:
        """Between close peaks, both peak segments shorten and leave 30 ms for the stretch."""
        for i, (left, right) in enumerate(pairwise(self.peaks)):
            room = right - left - min(SHORTEST, (right - left) / 3)
            scale = min(1.0, room / (self.after[i] + self.before[i + 1]))
            self.after[i] *= scale
            self.before[i + 1] *= scale

    def _context(self, near: tuple[float, float], far: tuple[float, float]) -> float:
        """A context runs outward from its accent, so the one before a peak is reversed in time."""
        return prominence(near[1] / far[1], max(abs(far[0] - near[0]), SHORTEST), self.r)

    def _stretch(self, i: int, peaks: Sequence[float]) -> Knots:
        """The ends of the stretch after accent i, which ride on the line from prehead to tail."""
        (start, high), (end, low) = self.prehead[1], self.tail[0]
        times = self.peaks[i] + self.after[i], self.peaks[i + 1] - self.before[i + 1]
        ratios = self.values[i]["stretch_start"], self.values[i]["stretch_end"]
        return [
            (t, k * (high + (low - high) * (t - start) / (end - start)))
            for t, k in zip(times, ratios)
        ]

    def _ahead(self, i: int, peaks: Sequence[float]) -> tuple[Knots, float]:
        """The context after accent i as the speaker predicts it, and the length of P2."""
        return self.tail if i == len(self.peaks) - 1 else self._stretch(i, peaks), self.after[i]

    def accent(self, i: int, peaks: Sequence[float]) -> Accent:
        """Accent i as it is planned, given the peaks before it (and the first its own)."""
        far, near = self._stretch(i - 1, peaks) if i else self.prehead
        (foot, beyond), after = self._ahead(i, peaks)
        durations = max(self.before[i], SHORTEST), max(after, SHORTEST)
        contexts = self._context(near, far) + self._context(foot, beyond)
        return Accent((near[1], foot[1]), durations, contexts)

    def knots(self, peaks: Sequence[float]) -> Knots:
        """The corners of the contour."""
        knots = list(self.prehead)
        for i, peak in enumerate(peaks[:-1]):
            knots += [(self.peaks[i], peak), *self._stretch(i, peaks)]
        knots.append((self.peaks[-1], peaks[-1]))
        if self.rise is None or self.rise <= self.peaks[-1]:
            return knots + self.tail
        # The fixed final F0 comes as a trough R after voicing ends, so what is heard is a rise.
        foot = min(self.tail[0][0], (self.peaks[-1] + self.rise) / 2)
        top = self.own["tail"] * self.own["rise"]
        if self.rise - self.peaks[-1] >= self.r:  # with less time the rise starts at the peak
            knots.append((foot, self.tail[0][1]))
        return [*knots, (self.rise, top), (self.rise + self.r, self.own["tail"])]


class ReadPlan(Plan):
    """Step accents, each scaled against the tail of the final accent."""

    def _make_room(self) -> None:
        """The step keeps its length as long as it can; the level P2 and the context give way."""
        for i, (left, right) in enumerate(pairwise(self.peaks)):
            gap = right - left
            self.before[i + 1] = min(self.before[i + 1], gap - min(SHORTEST, gap / 3))
            self.after[i] = min(self.after[i], (gap - self.before[i + 1]) / 2)

    def _stretch(self, i: int, peaks: Sequence[float]) -> Knots:
        """P2 is level, and each context is a proportional copy of the first."""
        return [
            (self.peaks[i] + self.after[i], peaks[i]),
            (self.peaks[i + 1] - self.before[i + 1], peaks[i] * self.own["post_peak"]),
        ]

    def _ahead(self, i: int, peaks: Sequence[float]) -> tuple[Knots, float]:
        return (self.tail, self.after[-1]) if i else super()._ahead(i, peaks)


def prominence_vector(phrase: Phrase, tune: Tune) -> list[tuple[Syllable, float]]:
    """Each accented syllable with its prominence."""
    labelled = ((s, label) for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return [(syllable, float(label)) for syllable, label in labelled if label != "rise"]


def ends_in_rise(phrase: Phrase, tune: Tune) -> bool:
    return any("rise" in tune.labels.get(syllable.index, ()) for syllable in phrase.syllables)


def make_plan(phrase: Phrase, tune: Tune, parameters: Parameters, own: Values) -> Plan:
    """The plan of a phrase that has accents; `own` holds the phrase's values."""
    syllables = [syllable for syllable, _ in prominence_vector(phrase, tune)]
    strategy = ReadPlan if own["style"] == "read" else Plan
    return strategy(phrase, syllables, parameters, own, ends_in_rise(phrase, tune))


def peak_limits(own: Values) -> tuple[float, float]:
    """Half an octave under the initial conditions, and an octave over them."""
    given = own["prehead"], own["peak"], own["tail"]
    return min(given) / 2**0.5, 2 * max(given)
