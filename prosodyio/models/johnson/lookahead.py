"""The two control strategies: short look-ahead (section 3) and long look-ahead (section 4)."""

from collections.abc import Sequence
from itertools import pairwise

from ...structure.audible import Audible, time_for
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Tune
from ..config.parameters import Parameters, Values
from .endings import RISES, Knots, ending
from .prominence import SHORTEST, Accent, prominence

WORDS = ("rise", "continuation", "high", "spontaneous")  # the labels that are no numbers


class Plan:
    """Everything about a phrase's contour but the F0 of its peaks.

    Prehead, tail and the outer peak segments may reach beyond the phrase, since the model
    extrapolates there. No segment counts as shorter than 30 ms, where P would drop to 0.
    """

    def __init__(
        self, speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters, own: Values
    ) -> None:
        syllables = [syllable for syllable, _ in prominence_vector(phrase, tune)]
        self.own, self.r, self.labels = own, own["R"], labels_of(phrase, tune)
        self.audible = Audible.of(speech, phrase) if parameters.adapted else None
        self.values = [parameters.at(syllable) for syllable in syllables]
        self.peaks = [
            s.vowel_start + values["peak_pos"] * (s.vowel_end - s.vowel_start)
            for s, values in zip(syllables, self.values)
        ]
        if self.audible and "peak_pos" not in parameters.given:
            self._move_into_voice(self.audible, syllables)
        self.before, self.after = list[float](), list[float]()
        for syllable, peak, values in zip(syllables, self.peaks, self.values):
            before, after = _lengths(speech, syllable, peak) if self.audible else (self.r, self.r)
            self.before.append(before if values["P1"] == "auto" else values["P1"])
            self.after.append(after if values["P2"] == "auto" else values["P2"])
        self._make_room()
        first_foot, last_foot = self.peaks[0] - self.before[0], self.peaks[-1] + self.after[-1]
        self.prehead = [
            (min(phrase.start, first_foot - self.r), own["prehead"] * own["prehead_start"]),
            (first_foot, own["prehead"]),
        ]
        self.voicing_end = self.audible.end if self.audible else phrase.syllables[-1].voicing[1]
        trough = self.voicing_end + self.r if RISES & self.labels else self.voicing_end
        end = max(trough, last_foot + self.r)
        self.tail = [(last_foot, own["tail"] * own["tail_start"]), (end, own["tail"])]

    def _move_into_voice(self, audible: Audible, syllables: Sequence[Syllable]) -> None:
        self.peaks = [audible.inside(s, peak) for s, peak in zip(syllables, self.peaks)]
        movements = int("high" not in self.labels) + int(bool(RISES & self.labels))
        self.peaks[-1:] = audible.squeezed(syllables[-1], self.peaks[-1:], time_for(movements))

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
        if self.audible:
            end = max(self.voicing_end, knots[-1][0] + SHORTEST)
            return knots + ending(knots[-1], self.tail, end, self.labels, self.own)
        if not RISES & self.labels or self.voicing_end <= self.peaks[-1]:
            return knots + self.tail
        # The fixed final F0 comes as a trough R after voicing ends, so what is heard is a rise.
        end = self.voicing_end
        foot = min(self.tail[0][0], (self.peaks[-1] + end) / 2)
        top = self.own["tail"] * self.own["rise"]
        if end - self.peaks[-1] >= self.r:  # with less time the rise starts at the peak
            knots.append((foot, self.tail[0][1]))
        return [*knots, (end, top), (end + self.r, self.own["tail"])]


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


def _lengths(speech: Speech, syllable: Syllable, peak: float) -> tuple[float, float]:
    """P1 starts with the accented syllable, and P2 ends in the middle of the next vowel."""
    following = speech.syllables[syllable.index + 1 : syllable.index + 2]
    joined = following and following[0].start - syllable.end < SHORTEST
    end = following[0].middle if joined else syllable.end
    return min(max(peak - syllable.start, 0.1), 0.3), min(max(end - peak, 0.12), 0.3)


def prominence_vector(phrase: Phrase, tune: Tune) -> list[tuple[Syllable, float]]:
    """Each accented syllable with its prominence."""
    labelled = ((s, label) for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return [(syllable, float(label)) for syllable, label in labelled if label not in WORDS]


def labels_of(phrase: Phrase, tune: Tune) -> set[str]:
    """The labels of a phrase that are no accents."""
    labels = (label for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return set(labels).intersection(WORDS)


def make_plan(
    speech: Speech, phrase: Phrase, tune: Tune, parameters: Parameters, own: Values
) -> Plan:
    """The plan of a phrase that has accents; `own` holds the phrase's values."""
    reads = own["style"] == "read" and "spontaneous" not in labels_of(phrase, tune)
    return (ReadPlan if reads else Plan)(speech, phrase, tune, parameters, own)


def peak_limits(own: Values) -> tuple[float, float]:
    """Half an octave under the initial conditions, and an octave over them."""
    given = own["prehead"], own["peak"], own["tail"]
    return min(given) / 2**0.5, 2 * max(given)
