"""Intonation units, the classes of their boundaries, and pause durations (sections 3 and 4)."""

import random
from itertools import pairwise

from ...core.errors import ProsodyError
from ...core.timing import Timing
from ...structure.language import bare
from ...structure.sentences import phrase_type
from ...structure.speech import Phrase, Speech, Word, flush_times
from ..base import Tune
from ..config.parameters import Parameters

PAUSE = 0.04
CLASSES = ("1A", "1B", "2", "3")
TYPES = ("statement", "wh", "yesno", "nonterminal", "imperative")
FALLING = ("statement", "wh", "imperative")
QUARTILES = ("q1", "median", "q3")
_OPENING = tuple('("“„«')
_FEWEST_SYLLABLES = 4  # on either side of a rhythmical division


def divide(speech: Speech, *, from_text: bool) -> Speech:
    """A unit ends at a pause longer than 40 ms, at punctuation and at a flush.

    Where pauses are ours to make, one also ends before a conjunction between long stretches.
    """
    words = speech.words
    flushes = set(flush_times(speech.utterance))
    starts = [
        right.index
        for left, right in pairwise(words)
        if right.start - left.end > PAUSE + 1e-9
        or left.punctuation
        or right.label.startswith(_OPENING)
        or left.end in flushes
        or left.closes_paragraph
    ]
    for unit in speech.rephrased(starts).phrases if from_text else ():
        first, last = unit.syllables[0].index, unit.syllables[-1].index
        for word in unit.words:
            at = word.syllables[0].index
            if _conjunction(speech, word) and min(at - first, last + 1 - at) >= _FEWEST_SYLLABLES:
                starts.append(word.index)
                first = at
    return speech.rephrased(starts)


def _conjunction(speech: Speech, word: Word) -> bool:
    return bare(word.label) in speech.language.conjunctions


def unit_type(speech: Speech, unit: Phrase, tune: Tune) -> str:
    """One of TYPES: by the tune, else by the phrase tier's label, else by punctuation."""
    labels = [label for s in unit.syllables for label in tune.labels.get(s.index, ())]
    named = [label for label in labels if label in TYPES]
    if named:
        return named[-1]
    if unit.label in TYPES:
        return unit.label
    return phrase_type(speech, unit)


def boundary_class(speech: Speech, left: Word, right: Word) -> str:
    """2 after . ... ? and !, 3 at other delimiters; 1A between paragraphs.

    With no delimiter it is 1B before a conjunction or where there is no pause, and else 1A.
    """
    if left.closes_paragraph:
        return "1A"
    if left.ends_sentence:
        return "2"
    if left.punctuation or right.label.startswith(_OPENING):
        return "3"
    return "1B" if _conjunction(speech, right) or right.start - left.end <= PAUSE else "1A"


def draw_pauses(speech: Speech, parameters: Parameters, seed: int) -> Timing | None:
    """Give each pause a length between its class's quartiles, likeliest at the median."""
    generator, changes = random.Random(seed), []
    for left, right in pairwise(speech.phrases):
        name = "pause" + boundary_class(speech, left.words[-1], right.words[0])
        q1, median, q3 = (parameters[f"{name}.{quartile}"] / 1000 for quartile in QUARTILES)
        if not q1 <= median <= q3:
            raise ProsodyError(f"the quartiles of {name} are out of order; keep q1 <= median <= q3")
        changes.append((left.end, right.start, round(generator.triangular(q1, q3, median), 3)))
    return Timing.of(changes)
