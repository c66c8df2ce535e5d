"""Chooses a phrase's accents and ending by how well the model, given them, explains its F0."""

import math
from collections.abc import Iterator

from ...core.scales import ratio_of
from ...structure.accents import default_accents
from ...structure.speech import Phrase, Syllable
from ...structure.voicing import MIN_VOICE_S, Audible
from ..config.parameters import Values
from .endings import RISES
from .heights import Fit, Heights
from .lookahead import Mark, Outline, reads
from .readings import Change, Ending, Reading, cost_of_labels, cost_of_numbers

_OBSERVATIONS = 45.0  # independent ones in a second of undisturbed F0; they weigh against the costs
_SLOPES = {
    "prehead_start": (0.85, 0.92, 1.08, 1.16, 1.25),
    "post_peak": (0.85, 0.9, 0.95, 1.03, 1.08),
    "tail_start": (1.05, 1.1, 1.17, 1.25),
}
_RISE_SIZES = (2.0, 3.0, 4.5, 6.0, 8.0, 10.0, 13.0)  # semitones
_SHIFT = 0.025  # seconds by which a peak is moved at a time
_EDGE = 0.002  # seconds by which a peak keeps inside its syllable
_LONGEST, _CORE, _MARGIN = 7.0, 3.0, 1.2  # seconds: a longer phrase is searched a core at a time


class Search:
    """The readings of one phrase in one style. With labels that are `given`, only numbers vary."""

    def __init__(self, heights: Heights, given: Outline | None = None) -> None:
        self.heights, self._given = heights, given
        self._speech, self._parameters = heights.speech, heights.parameters
        self._steps = reads(self._parameters.values, frozenset())
        self._voice = Audible.of(self._speech, heights.phrase)
        self._free = {s.index: s for s in heights.phrase.syllables if self._may_be_accented(s)}
        self._costs: dict[Reading, float] = {}

    def _may_be_accented(self, syllable: Syllable) -> bool:
        """With no voice of its own, only a content word's stress is inferred from what follows."""
        if syllable.start > self._voice.end - MIN_VOICE_S:
            return False
        word = self._speech.words[syllable.word]
        is_heard = self._voice.seconds(syllable.start, syllable.end) >= MIN_VOICE_S
        return is_heard or (word.content and syllable is word.stressed)

    def best(self) -> Reading:
        """The cheapest reading that single changes lead to."""
        phrase = self.heights.phrase
        is_long = phrase.end - phrase.start > _LONGEST and len(phrase.words) > 1
        if is_long:
            return self._in_turns()
        return min(map(self.improved, self.starts()), key=self.cost)

    def starts(self) -> list[Reading]:
        """The default accents, every content word, and none: one accent often fits worst of all."""
        if self._given:
            rise = _RISE_SIZES[2] if RISES & self._given.labels else 0.0
            return [Reading(self._given.marks, Ending(self._given.labels, rise))]
        phrase = self.heights.phrase
        every = [word.stressed for word in phrase.words if word.content]
        return [
            Reading(tuple(Mark(s.index, self._steps) for s in accents if s.index in self._free))
            for accents in (default_accents(phrase), every, [])
        ]

    def improved(self, reading: Reading) -> Reading:
        """Rank all changes, make each that still pays in that order, and again until none does."""
        while True:
            cost = self.cost(reading)
            tried = [(self.cost(change.of(reading)), change) for change in self._changes(reading)]
            paying = sorted((item for item in tried if item[0] < cost), key=lambda item: item[0])
            if not paying:
                return reading
            for changed, change in paying:
                if cost - changed >= (cost - paying[0][0]) / 4:
                    reading = min(reading, change.of(reading), key=self.cost)

    def _in_turns(self) -> Reading:
        """Each core of a long phrase is heard with a margin around it, as if that were a phrase."""
        phrase, marks, ending = self.heights.phrase, list[Mark](), self.starts()[0].ending
        count = math.ceil((phrase.end - phrase.start) / _CORE)
        for n in range(count):
            start, end = phrase.start + n * _CORE, phrase.start + (n + 1) * _CORE
            words = self._speech.words_between(
                max(start - _MARGIN, phrase.start), min(end + _MARGIN, phrase.end)
            )
            part = self._part(Phrase(words)) if words else None
            if part:
                found = part.improved(part.starts()[0])
                syllables = self._speech.syllables
                marks += [m for m in found.marks if start <= syllables[m.syllable].start < end]
                ending = found.ending if words[-1] is phrase.words[-1] else ending
        if self._given:
            timed = {mark.syllable: mark for mark in marks}
            marks = [timed.get(mark.syllable, mark) for mark in self._given.marks]
        return Reading(tuple(marks), ending)

    def _part(self, part: Phrase) -> "Search | None":
        evidence, given = self.heights.evidence.between(part.start, part.end), self._given
        if not len(evidence.times):
            return None
        if given:
            first, last = part.syllables[0].index, part.syllables[-1].index
            is_last = part.words[-1] is self.heights.phrase.words[-1]
            marks = tuple(mark for mark in given.marks if first <= mark.syllable <= last)
            given = Outline(marks, given.labels if is_last else given.labels & {"spontaneous"})
        return Search(Heights(self._speech, part, evidence, self._parameters), given)

    def fit(self, reading: Reading, rounds: int = 2) -> Fit:
        """The heights that suit a reading best."""
        outline = Outline(reading.marks, reading.ending.labels)
        return self.heights.fit(outline, self.ratios(reading), rounds)

    def ratios(self, reading: Reading) -> Values:
        """The values that a reading gives its phrase, beside the heights."""
        labels, rise = reading.ending
        sizes = dict.fromkeys(self._rise_names(labels), round(ratio_of(rise), 3))
        return dict(reading.slopes) | sizes

    def _rise_names(self, labels: frozenset[str]) -> list[str]:
        """The parameter that sets the size of an ending's rise, unless the user has set it."""
        name = "continuation" if self._parameters.adapted and "rise" not in labels else "rise"
        return [name] if RISES & labels and name not in self._parameters.given else []

    def cost(self, reading: Reading) -> float:
        """What a reading leaves unexplained, and what it costs to say."""
        if reading not in self._costs:
            fit = self.fit(reading)
            cost = _OBSERVATIONS * self.heights.seconds * math.log(fit.error)
            cost += cost_of_numbers(reading)
            if self._given is None:
                cost += cost_of_labels(self._speech, reading, fit, steps=self._steps)
            self._costs[reading] = cost
        return self._costs[reading]

    def _changes(self, reading: Reading) -> Iterator[Change]:
        plan = self.fit(reading).plan
        for mark, time in zip(reading.marks, plan.peaks if plan else ()):
            for other in self._times(self._speech.syllables[mark.syllable], time):
                yield Change(drop=mark.syllable, put=mark._replace(time=other))
        if self._rise_names(reading.ending.labels):
            yield from (Change(ending=reading.ending._replace(rise=st)) for st in _RISE_SIZES)
        for name, ratios in _SLOPES.items():
            if name not in self._parameters.given:
                yield from (Change(slope=(name, ratio)) for ratio in (None, *ratios))
        if self._given is None:
            yield from self._changes_of_labels(reading)

    def _changes_of_labels(self, reading: Reading) -> Iterator[Change]:
        accented = {mark.syllable for mark in reading.marks}
        for index in self._free.keys() - accented:
            syllable = self._free[index]
            yield Change(put=Mark(index, self._steps))
            if syllable is self._speech.words[syllable.word].stressed:
                yield Change(put=Mark(index, not self._steps))
                for time in self._times(syllable, syllable.middle)[1:3]:
                    yield Change(put=Mark(index, self._steps, time))
        for mark in reading.marks:
            yield Change(drop=mark.syllable)
            yield Change(drop=mark.syllable, put=mark._replace(steps=not mark.steps))
            for index in range(mark.syllable - 2, mark.syllable + 3):
                if index in self._free and index not in accented:
                    for time in self._times(self._free[index], self._free[index].middle)[:3]:
                        yield Change(drop=mark.syllable, put=Mark(index, mark.steps, time))
        for ending in self._endings():
            yield Change(ending=ending)
            if reading.marks:
                yield Change(drop=reading.marks[-1].syllable, ending=ending)
        if reading.ending.labels:  # an ending may stand in for a last accent that is missing
            for index in self._free:
                if index > max(accented, default=-1):
                    yield Change(put=Mark(index, self._steps), ending=Ending())

    def _times(self, syllable: Syllable, time: float) -> list[float | None]:
        """Other times for a peak: the model's own, late, early, and just beside where it is."""
        if "peak_pos" in self._parameters.given:
            return [None]
        start, late = self._voice.span_of(syllable)
        early = min(max(start, syllable.vowel_start), late)
        times = late, early, time - _SHIFT, time + _SHIFT
        return [None, *(inside(syllable, min(max(t, early), late)) for t in times)]

    def _endings(self) -> Iterator[Ending]:
        yield Ending()
        for size in _RISE_SIZES[1::2]:
            yield Ending(frozenset({"rise"}), size)
        if self._parameters.adapted:
            yield Ending(frozenset({"high"}))
            yield Ending(frozenset({"high", "rise"}), _RISE_SIZES[1])
            for size in _RISE_SIZES[1::2]:
                yield Ending(frozenset({"continuation"}), size)


def inside(syllable: Syllable, time: float) -> float:
    """The time to a millisecond, and so far within the syllable that its tier gives it back."""
    edge = min(_EDGE, (syllable.end - syllable.start) / 2)
    return min(max(round(time, 3), syllable.start + edge), syllable.end - edge)
