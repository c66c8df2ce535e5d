"""A greedy local search for the accents and the ending that best explain a phrase's F0.

The cost of a hypothesis is its negative log posterior: the likelihood of what its best fit leaves
unexplained, and the prior cost of its labels and numbers.
"""

import math
from collections.abc import Iterator, Sequence

from ....structure.sentences import default_accents
from ....structure.speech import Phrase, Syllable
from ....structure.voicing import MIN_VOICE_S, PhraseVoicing
from ...analysis.windows import overlapping_windows
from ..contour import Accent, is_read
from ..extensions import RISE_LABELS
from .heights import HeightFitter
from .hypotheses import TUNING, Edit, Ending, Fit, Hypothesis, LabelPrior, cost_of_numbers

_SLOPES = {
    "prehead_start": (0.85, 0.92, 1.08, 1.16, 1.25),
    "post_peak": (0.85, 0.9, 0.95, 1.03, 1.08),
    "tail_start": (1.05, 1.1, 1.17, 1.25),
}
_RISE_SIZES_ST = (2.0, 3.0, 4.5, 6.0, 8.0, 10.0, 13.0)
_NEW_RISE_SIZES_ST = (3.0, 6.0, 10.0)  # those with which an ending is first tried
_GIVEN_RISE_ST = 4.5  # the size from which a given ending starts
_PEAK_SHIFT_S = 0.025  # by which a peak is moved at a time
_MAX_MOVE_SYLLABLES = 2  # by which an accent is moved at a time
_SYLLABLE_EDGE_S = 0.002  # by which a peak keeps inside its syllable
_MIN_GAIN_SHARE = 0.25  # an edit waits for the next round if it gains less of the best one's gain
_COST_DECIMALS = 7  # so that rounding errors do not choose between equal contours
_MAX_WHOLE_PHRASE_S = 7.0  # a longer phrase is searched in windows
_WINDOW_CORE_S = 3.0
_WINDOW_MARGIN_S = 1.2


class Search:
    """The search of one phrase in one style. With labels that are `given`, only numbers vary."""

    def __init__(self, fitter: HeightFitter, given: Hypothesis | None = None) -> None:
        self.fitter, self._given = fitter, given
        self._speech, self._phrase = fitter.speech, fitter.phrase
        self._parameters = fitter.parameters
        self._prefers_steps = is_read(self._parameters.values, frozenset())
        self._prior = LabelPrior(self._speech, self._phrase, prefers_steps=self._prefers_steps)
        self._voice = PhraseVoicing.of(self._speech, self._phrase)
        # The syllables that may get an accent, each with the times at which its peak is tried.
        self._candidates = {
            syllable.index: self._peak_times(syllable)
            for syllable in self._phrase.syllables
            if self._may_be_accented(syllable)
        }
        self._costs: dict[Hypothesis, float] = {}

    def best(self) -> Hypothesis:
        """The cheapest hypothesis that single edits lead to, from any of the starting points."""
        phrase = self._phrase
        if phrase.end - phrase.start > _MAX_WHOLE_PHRASE_S and len(phrase.words) > 1:
            return self._best_in_windows()
        return min(map(self.descend, self.starts()), key=self.cost)

    def starts(self) -> list[Hypothesis]:
        """The default accents, every content word, and none.

        Each is needed, since one accent alone often fits worse than either none or all.
        """
        if self._given:
            labels = self._given.ending.labels
            rise_st = _GIVEN_RISE_ST if RISE_LABELS & labels else 0.0
            return [self._given.with_ending(Ending(labels, rise_st))]
        content = [word.stressed for word in self._phrase.words if word.content]
        starts = []
        for syllables in (default_accents(self._phrase), content, []):
            indices = [s.index for s in syllables if s.index in self._candidates]
            starts.append(Hypothesis(tuple(Accent(i, self._prefers_steps) for i in indices)))
        return starts

    def descend(self, hypothesis: Hypothesis) -> Hypothesis:
        """Rank all edits by their gain, make those that still gain, and repeat until none does."""
        while True:
            edits = list(self._edits(hypothesis))
            cost, *costs = self.costs([hypothesis, *(edit.apply(hypothesis) for edit in edits)])
            gains = [(cost - new, edit) for new, edit in zip(costs, edits) if new < cost]
            if not gains:
                return hypothesis
            gains.sort(key=lambda item: item[0], reverse=True)
            for gain, edit in gains:
                if gain >= _MIN_GAIN_SHARE * gains[0][0]:
                    hypothesis = min(hypothesis, edit.apply(hypothesis), key=self.cost)

    def cost(self, hypothesis: Hypothesis) -> float:
        """The negative log posterior in nats, up to a constant."""
        return self.costs([hypothesis])[0]

    def costs(self, hypotheses: Sequence[Hypothesis]) -> list[float]:
        """The `cost` of each. Those not met before are fitted together."""
        new = list(dict.fromkeys(h for h in hypotheses if h not in self._costs))
        for hypothesis, fit in zip(new, self.fitter.fit_all(new)):
            self._costs[hypothesis] = round(self._cost_of_fit(hypothesis, fit), _COST_DECIMALS)
        return [self._costs[hypothesis] for hypothesis in hypotheses]

    def _cost_of_fit(self, hypothesis: Hypothesis, fit: Fit) -> float:
        """The errors count as Laplacian, on the scale that suits them best."""
        observations = TUNING.observations_per_s * self.fitter.weighted_seconds
        cost = observations * math.log(fit.error_st) + cost_of_numbers(hypothesis)
        return cost if self._given else cost + self._prior.cost(hypothesis, fit)

    # Long phrases

    def _best_in_windows(self) -> Hypothesis:
        """Each window is searched as if it were a phrase, and gives the accents of its core."""
        phrase, syllables = self._phrase, self._speech.syllables
        count = math.ceil((phrase.end - phrase.start) / _WINDOW_CORE_S)
        edges = [*(phrase.start + n * _WINDOW_CORE_S for n in range(count)), phrase.end]
        accents, ending = list[Accent](), self.starts()[0].ending
        for start, end, core_start, core_end in overlapping_windows(edges, _WINDOW_MARGIN_S):
            words = self._speech.words_between(start, end)
            search = self._search_of(Phrase(words)) if words else None
            if search is None:
                continue
            found = search.descend(search.starts()[0])
            for accent in found.accents:
                if core_start <= syllables[accent.syllable].start < core_end:
                    accents.append(accent)
            if words[-1] is phrase.words[-1]:
                ending = found.ending
        if self._given:
            timed = {accent.syllable: accent for accent in accents}
            accents = [timed.get(accent.syllable, accent) for accent in self._given.accents]
        return Hypothesis(tuple(accents), ending)

    def _search_of(self, part: Phrase) -> "Search | None":
        """The search of a part of the phrase, if that has any F0."""
        observed, given = self.fitter.observed.between(part.start, part.end), self._given
        if not len(observed.times):
            return None
        if given:
            first, last = part.syllables[0].index, part.syllables[-1].index
            accents = [accent for accent in given.accents if first <= accent.syllable <= last]
            labels = given.ending.labels
            if part.words[-1] is not self._phrase.words[-1]:
                labels &= {"spontaneous"}
            given = Hypothesis(tuple(accents), Ending(labels))
        return Search(HeightFitter(self._speech, part, observed, self._parameters), given)

    # The edits of a hypothesis

    def _edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        yield from self._time_edits(hypothesis)
        yield from self._ratio_edits(hypothesis)
        if not self._given:
            yield from self._new_accent_edits(hypothesis)
            yield from self._accent_edits(hypothesis)
            yield from self._ending_edits(hypothesis)

    def _time_edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        """Move a peak within its syllable."""
        for accent, planned in zip(hypothesis.accents, self.fitter.plan(hypothesis).accents):
            beside = planned.time - _PEAK_SHIFT_S, planned.time + _PEAK_SHIFT_S
            for time in self._peak_times(self._speech.syllables[accent.syllable], beside):
                yield Edit(remove=accent.syllable, add=accent._replace(time=time))

    def _ratio_edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        """Resize the final rise, or tilt a kind of context, unless the user has set it."""
        if self.fitter.rise_parameter(hypothesis.ending):
            for rise_st in _RISE_SIZES_ST:
                yield Edit(ending=hypothesis.ending._replace(rise_st=rise_st))
        for name, ratios in _SLOPES.items():
            if name in self._parameters.given:
                continue
            yield Edit(slope=(name, None))
            if _has_context(hypothesis, name):
                yield from (Edit(slope=(name, ratio)) for ratio in ratios)

    def _new_accent_edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        """Add an accent; on a word's stress, also in the other shape and at other times."""
        accented = {accent.syllable for accent in hypothesis.accents}
        for index, times in self._candidates.items():
            if index in accented:
                continue
            yield Edit(add=Accent(index, self._prefers_steps))
            if self._is_word_stress(self._speech.syllables[index]):
                yield Edit(add=Accent(index, not self._prefers_steps))
                for time in times[1:]:
                    yield Edit(add=Accent(index, self._prefers_steps, time))

    def _accent_edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        """Remove an accent, change its shape, or move it to a syllable nearby."""
        accented = {accent.syllable for accent in hypothesis.accents}
        for accent in hypothesis.accents:
            own = accent.syllable
            yield Edit(remove=own)
            yield Edit(remove=own, add=accent._replace(is_step=not accent.is_step))
            for index in range(own - _MAX_MOVE_SYLLABLES, own + _MAX_MOVE_SYLLABLES + 1):
                if index in self._candidates and index not in accented:
                    for time in self._candidates[index]:
                        yield Edit(remove=own, add=Accent(index, accent.is_step, time))

    def _ending_edits(self, hypothesis: Hypothesis) -> Iterator[Edit]:
        """Change the ending. It may stand in for a last accent, so the two are also exchanged."""
        last = hypothesis.accents[-1].syllable if hypothesis.accents else -1
        for ending in self._endings():
            yield Edit(ending=ending)
            if hypothesis.accents:
                yield Edit(remove=last, ending=ending)
        if hypothesis.ending.labels:
            for index in self._candidates:
                if index > last:
                    yield Edit(add=Accent(index, self._prefers_steps), ending=Ending())

    def _endings(self) -> Iterator[Ending]:
        yield Ending()
        for rise_st in _NEW_RISE_SIZES_ST:
            yield Ending(frozenset({"rise"}), rise_st)
        if self._parameters.adapted:
            yield Ending(frozenset({"high"}))
            yield Ending(frozenset({"high", "rise"}), _NEW_RISE_SIZES_ST[0])
            for rise_st in _NEW_RISE_SIZES_ST:
                yield Ending(frozenset({"continuation"}), rise_st)

    def _peak_times(self, syllable: Syllable, others: Sequence[float] = ()) -> list[float | None]:
        """The model's own time (None), the last and first of the vowel's voice, and `others`."""
        if "peak_pos" in self._parameters.given:
            return [None]
        start, late = self._voice.span_of(syllable)
        early = min(max(start, syllable.vowel_start), late)
        times = (min(max(time, early), late) for time in (late, early, *others))
        return [None, *(storable_time(syllable, time) for time in times)]

    def _may_be_accented(self, syllable: Syllable) -> bool:
        """With no voice of its own, only a content word's stress is inferred from what follows."""
        if syllable.start > self._voice.end - MIN_VOICE_S:
            return False
        if self._voice.seconds(syllable.start, syllable.end) >= MIN_VOICE_S:
            return True
        return self._speech.words[syllable.word].content and self._is_word_stress(syllable)

    def _is_word_stress(self, syllable: Syllable) -> bool:
        return syllable is self._speech.words[syllable.word].stressed


def _has_context(hypothesis: Hypothesis, slope: str) -> bool:
    """Whether the contour has the kind of context that a slope tilts."""
    if slope == "post_peak":
        return any(accent.is_step for accent in hypothesis.accents[:-1])
    return bool(hypothesis.accents)


def storable_time(syllable: Syllable, time: float) -> float:
    """The time to a millisecond, and so far within the syllable that its tier gives it back."""
    edge = min(_SYLLABLE_EDGE_S, (syllable.end - syllable.start) / 2)
    return min(max(round(time, 3), syllable.start + edge), syllable.end - edge)
