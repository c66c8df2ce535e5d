"""The two control strategies: short look-ahead (section 3) and long look-ahead (section 4)."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.contour import Array
from ...core.interpolation import s_curve
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.voicing import Audible, time_for
from ..base import Tune
from ..config.parameters import Parameters, Values
from .endings import RISES, Knot, Knots, ending
from .prominence import SHORTEST, Accent, prominence

SHAPES = ("step", "peak")
_OF_PHRASES = ("rise", "continuation", "high", "spontaneous")
WORDS = (*_OF_PHRASES, *SHAPES)  # the labels that are no numbers


class Mark(NamedTuple):
    """An accent's syllable, whether it is a step, and the time of its peak if that is settled."""

    syllable: int
    steps: bool
    time: float | None = None


class Outline(NamedTuple):
    """The accents of a phrase without their prominence, and its labels that are no accents."""

    marks: tuple[Mark, ...]
    labels: frozenset[str]


class Plan:
    """Everything about a phrase's contour but the F0 of its peaks.

    Prehead, tail and the outer peak segments may reach beyond the phrase, since the model
    extrapolates there. No segment counts as shorter than 30 ms, where P would drop to 0.
    """

    def __init__(
        self,
        speech: Speech,
        phrase: Phrase,
        audible: Audible | None,
        outline: Outline,
        parameters: Parameters,
        own: Values,
    ) -> None:
        syllables = [speech.syllables[mark.syllable] for mark in outline.marks]
        self.own, self.r, self.labels, self.audible = own, own["R"], outline.labels, audible
        self.reads = reads(own, outline.labels)
        self.steps = [mark.steps for mark in outline.marks[:-1]] + [False]
        self.values = [parameters.at(syllable) for syllable in syllables]
        self.peaks = [
            s.vowel_start + values["peak_pos"] * (s.vowel_end - s.vowel_start)
            for s, values in zip(syllables, self.values)
        ]
        if audible and "peak_pos" not in parameters.given:
            self._move_into_voice(audible, syllables)
        self.peaks = [
            usual if mark.time is None else mark.time
            for mark, usual in zip(outline.marks, self.peaks)
        ]
        self.before, self.after = list[float](), list[float]()
        for syllable, peak, values in zip(syllables, self.peaks, self.values):
            before, after = _lengths(speech, syllable, peak) if audible else (self.r, self.r)
            self.before.append(before if values["P1"] == "auto" else values["P1"])
            self.after.append(after if values["P2"] == "auto" else values["P2"])
        self._make_room()
        self._feet = self.peaks[0] - self.before[0], self.peaks[-1] + self.after[-1]
        self.voicing_end = audible.end if audible else phrase.syllables[-1].voicing[1]
        trough = self.voicing_end + self.r if RISES & self.labels else self.voicing_end
        self._ends = min(phrase.start, self._feet[0] - self.r), max(trough, self._feet[1] + self.r)

    @property
    def prehead(self) -> Knots:
        """The context before the first accent."""
        f0 = self.own["prehead"]
        return [(self._ends[0], f0 * self.own["prehead_start"]), (self._feet[0], f0)]

    @property
    def tail(self) -> Knots:
        """The context after the last accent, as the speaker predicts it."""
        f0 = self.own["tail"]
        return [(self._feet[1], f0 * self.own["tail_start"]), (self._ends[1], f0)]

    def _move_into_voice(self, audible: Audible, syllables: Sequence[Syllable]) -> None:
        self.peaks = [audible.inside(s, peak) for s, peak in zip(syllables, self.peaks)]
        movements = int("high" not in self.labels) + int(bool(RISES & self.labels))
        self.peaks[-1:] = audible.squeezed(syllables[-1], self.peaks[-1:], time_for(movements))

    def _make_room(self) -> None:
        """Between close peaks, both peak segments shorten and leave 30 ms for the stretch.

        After a step, the next P1 keeps its length as long as it can, and the level gives way.
        """
        for i, (left, right) in enumerate(pairwise(self.peaks)):
            gap = right - left
            room = gap - min(SHORTEST, gap / 3)
            if self.steps[i]:
                self.before[i + 1] = min(self.before[i + 1], room)
                self.after[i] = min(self.after[i], (gap - self.before[i + 1]) / 2)
            else:
                scale = min(1.0, room / (self.after[i] + self.before[i + 1]))
                self.after[i] *= scale
                self.before[i + 1] *= scale

    def _stretch(self, i: int, peak: float) -> Knots:
        """The ends of the stretch after accent i.

        After a step, P2 is level and the stretch is a proportional copy of the first. After a
        peak, it rides on the line from prehead to tail.
        """
        left, right = self.peaks[i] + self.after[i], self.peaks[i + 1] - self.before[i + 1]
        if self.steps[i]:
            return [(left, peak), (right, peak * self.own["post_peak"])]
        return [
            (left, self.values[i]["stretch_start"] * self._baseline(left)),
            (right, self.values[i]["stretch_end"] * self._baseline(right)),
        ]

    def _baseline(self, time: float) -> float:
        start, end = self._feet
        high, low = self.own["prehead"], self.own["tail"] * self.own["tail_start"]
        return float(high + (low - high) * (time - start) / (end - start))

    def accent(self, i: int, peaks: Sequence[float]) -> Accent:
        """Accent i as it is planned, given the peaks before it (and the first its own).

        The long look-ahead scales each accent after the first against the tail of the last.
        """
        far, near = self._stretch(i - 1, peaks[i - 1]) if i else self.prehead
        level = False
        if i == len(self.peaks) - 1 or (self.reads and i):
            (foot, beyond), after = self.tail, self.after[-1]
        else:
            level = self.steps[i] and i > 0  # only the ratio of its context's ends counts
            (foot, beyond), after = self._stretch(i, near[1] if level else peaks[0]), self.after[i]
        durations = max(self.before[i], SHORTEST), max(after, SHORTEST)
        contexts = outward(near, far, self.r) + outward(foot, beyond, self.r)
        return Accent((near[1], foot[1]), durations, contexts, level)

    def foot(self, i: int, peaks: Sequence[float]) -> float:
        """The F0 that accent i must exceed to be heard: a peak rises, but a step may go down."""
        before, after = self.accent(i, peaks).feet
        if i and self.steps[i]:
            after = self.tail[0][1]
        elif i and self.reads and i < len(self.peaks) - 1:
            after = self._stretch(i, 0.0)[0][1]
        steps_down = i > 0 and self.steps[i - 1]
        return after if steps_down else max(before, after)

    def knots(self, peaks: Sequence[float]) -> Knots:
        """The corners of the contour: two of the prehead, then each peak and what follows it."""
        knots = self.prehead
        for i, peak in enumerate(peaks[:-1]):
            knots += [(self.peaks[i], peak), *self._stretch(i, peak)]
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


def outward(near: Knot, far: Knot, r: float) -> float:
    """P of a segment, which runs outward from its peak: one before a peak is reversed in time."""
    return prominence(near[1] / far[1], max(abs(far[0] - near[0]), SHORTEST), r)


def between_knots(times: Array, knots: Array, interpolation: str) -> tuple[NDArray[np.intp], Array]:
    """For each time, the knot before it and the share of the way from its F0 to the next knot's.

    The parabolas are those of Hirst and Espesser's spline, which is level at each knot.
    """
    position = np.interp(times, knots, np.arange(len(knots)))
    before = np.minimum(position.astype(np.intp), len(knots) - 2)
    share = position - before
    return before, s_curve(share) if interpolation == "parabolic" else share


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


def labels_of(phrase: Phrase, tune: Tune) -> frozenset[str]:
    """The labels that hold for a phrase as a whole."""
    labels = (label for s in phrase.syllables for label in tune.labels.get(s.index, ()))
    return frozenset(labels).intersection(_OF_PHRASES)


def reads(own: Values, labels: frozenset[str]) -> bool:
    """Whether a phrase takes the long look-ahead, in which accents are steps unless labelled."""
    return own["style"] == "read" and "spontaneous" not in labels


def audible_part(speech: Speech, phrase: Phrase, parameters: Parameters) -> Audible | None:
    """Where a phrase can be heard; None under the paper's bare rules, which do not ask."""
    return Audible.of(speech, phrase) if parameters.adapted else None


def outline_of(phrase: Phrase, tune: Tune, own: Values) -> Outline:
    """What a tune says of a phrase."""
    labels, marks = labels_of(phrase, tune), []
    for syllable, _ in prominence_vector(phrase, tune):
        given = tune.labels[syllable.index]
        steps = "step" in given or (reads(own, labels) and "peak" not in given)
        marks.append(Mark(syllable.index, steps))
    return Outline(tuple(marks), labels)


def make_plan(
    speech: Speech,
    phrase: Phrase,
    tune: Tune,
    parameters: Parameters,
    own: Values,
    times: Mapping[int, float] = {},
) -> Plan:
    """The plan of a phrase that has accents; `own` holds its values, and `times` settled peaks."""
    marks, labels = outline_of(phrase, tune, own)
    outline = Outline(tuple(m._replace(time=times.get(m.syllable)) for m in marks), labels)
    return Plan(speech, phrase, audible_part(speech, phrase, parameters), outline, parameters, own)


def peak_limits(own: Values) -> tuple[float, float]:
    """Half an octave under the initial conditions, and an octave over them."""
    given = own["prehead"], own["peak"], own["tail"]
    return min(given) / 2**0.5, 2 * max(given)
