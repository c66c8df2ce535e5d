"""Dobnikar's model, rule by rule in the order of the paper.

Aleš Dobnikar, "Modeling segment intonation for Slovene TTS system", ICSLP, 1996.

F0 is in Hz and time in seconds. "Our reading" marks a choice where the paper is silent or unclear.
The paper gives no parameter values, so all defaults are ours.
"""

import random
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from ...core.contour import Array
from ...structure.punctuation import bare
from ...structure.sentences import default_accents, phrase_type
from ...structure.speech import Phrase, Speech, Syllable, Word, flush_times

BOUNDARY_CLASSES = ("1A", "1B", "2", "3")
ACCENT_POSITIONS = ("at first three syllables", "at last three syllables", "at other places")
UNIT_TYPES = ("statement", "wh", "yesno", "nonterminal", "imperative")

_MIN_PAUSE_S = 0.04
_OPENING_MARKS = tuple('("“„«')
_MIN_ACCENT_RATIO = 1.1
_MIN_DIVISION_SYLLABLES = 4
_MIN_D_S = 0.025

# Section 3: analysis of Slovene utterances


def has_pause(left: Word, right: Word) -> bool:
    """Whether two words have a pause between them: a silence longer than 40 ms (section 3)."""
    return right.start - left.end > _MIN_PAUSE_S + 1e-9


def has_delimiter(left: Word, right: Word) -> bool:
    """Whether an orthographic delimiter stands between two words (section 3)."""
    return bool(left.punctuation) or right.label.startswith(_OPENING_MARKS)


def is_conjunction(speech: Speech, word: Word) -> bool:
    """Whether a word is like Slovene *in*, *ter* and *pa*, by its language's list (section 3)."""
    return bare(word.label) in speech.language.conjunctions


def boundary_class(speech: Speech, left: Word, right: Word) -> str:
    """Which of the four phrase boundaries lies between two units (section 3).

    1A is between paragraphs, 1B at a rhythmical division, 2 after . ... ? and !, and 3 at any
    other delimiter. Our reading: the first mark of class 2 is a full stop. With no delimiter and
    no conjunction, a boundary is 1A if it has a pause, and else 1B.
    """
    if left.closes_paragraph:
        return "1A"
    if left.ends_sentence:
        return "2"
    if has_delimiter(left, right):
        return "3"
    if is_conjunction(speech, right) or right.start - left.end <= _MIN_PAUSE_S:
        return "1B"
    return "1A"


def unit_duration(unit: Phrase, following: Phrase | None) -> float:
    """The duration of a unit's segments together with the pause after it (sections 1 and 3)."""
    return (following.start if following else unit.end) - unit.start


def is_accent(peak_hz: float, vicinity_hz: float) -> bool:
    """An accent is any rise of more than 10 % over its vicinity (section 3)."""
    return peak_hz > _MIN_ACCENT_RATIO * vicinity_hz


def accent_positions(numbers: Collection[int], syllable_count: int) -> tuple[bool, bool, bool]:
    """Whether a unit has an accent in each of the `ACCENT_POSITIONS` (section 3, table 1).

    `numbers` are those of its accented syllables, from 1.
    """
    return (
        any(number <= 3 for number in numbers),
        any(number > syllable_count - 3 for number in numbers),
        any(3 < number <= syllable_count - 3 for number in numbers),
    )


# Section 4: the synthesis scheme


def divide_into_units(speech: Speech) -> Speech:
    """An intonation unit ends at a pause (section 3), and at a punctuation mark (section 4).

    Our reading: it also ends with a paragraph, and at the flush command of a .pho file.
    """
    flushes = set(flush_times(speech.utterance))
    starts = [
        right.index
        for left, right in pairwise(speech.words)
        if has_pause(left, right)
        or has_delimiter(left, right)
        or left.closes_paragraph
        or left.end in flushes
    ]
    return speech.rephrased(starts)


def divide_rhythmically(speech: Speech) -> Speech:
    """Units are also divided by syntactic analysis (section 4), at boundaries of class 1B.

    Our reading: before a conjunction that has four syllables of its unit on either side.
    """
    starts = []
    for unit in speech.phrases:
        starts.append(unit.words[0].index)
        first, end = unit.syllables[0].index, unit.syllables[-1].index + 1
        for word in unit.words:
            at = word.syllables[0].index
            has_room = min(at - first, end - at) >= _MIN_DIVISION_SYLLABLES
            if has_room and is_conjunction(speech, word):
                starts.append(word.index)
                first = at
    return speech.rephrased(starts)


def unit_type(speech: Speech, unit: Phrase, labels: Sequence[str]) -> str:
    """The type of prosodic phrase, one of `UNIT_TYPES` (section 4).

    Our reading: the last type among the unit's `labels`, else the phrase tier's, else that which
    its sentence gives it.
    """
    named = [label for label in (unit.label, *labels) if label in UNIT_TYPES]
    kind = named[-1] if named else phrase_type(speech, unit)
    return kind if kind in UNIT_TYPES else "statement"


def place_accents(speech: Speech, unit: Phrase) -> dict[int, str]:
    """Main and secondary accents, by the type of word and of phrase (section 4).

    The paper does not list its rules. Our reading: every content word is accented. The main accent
    is on the question word, or on the last content word of a yes/no question. Elsewhere it is on
    the first, since most main accents come early (section 3).
    """
    accented, kind = default_accents(unit), phrase_type(speech, unit)
    main = accented[-1] if kind == "yesno" else accented[0]
    if kind == "wh":
        asking = (word.stressed for word in unit.words if bare(word.label) in speech.language.wh)
        main = next(asking, main)
    return {syllable.index: "secondary" for syllable in accented} | {main.index: "main"}


def pause_duration(generator: random.Random, q1: float, median: float, q3: float) -> float:
    """A random duration between the quartiles, likeliest near the median (section 4).

    Our reading: the distribution is triangular.
    """
    return generator.triangular(q1, q3, median)


def phrase_component(t: Array, fa: float, ap: float, alpha: float) -> Array:
    """Pc(t) = Fa exp(Ap alpha t exp(-alpha t)), with t from the unit's start (section 4).

    It rises from Fa, peaks at t = 1/alpha, and sinks back. That is our reading: the text has the
    component rise and then fall, which a product of two exponentials cannot do.
    """
    return fa * np.exp(ap * alpha * t * np.exp(-alpha * t))


def accent_component(t: Array, ta: float, aa: float, d: float | Array) -> Array:
    """Ac(t) = Aa (1 + cos((Ta - t)/d)), which is 2 Aa at Ta and is added to Pc (section 4).

    Our reading: it is the cosine's argument that lies between -pi and pi; outside, Ac is 0.
    """
    phase = (ta - t) / d
    return np.where(np.abs(phase) < np.pi, aa * (1 + np.cos(phase)), 0.0)


def final_time(unit: Phrase) -> float:
    """Ta of the final boundary contour, which is a local component like an accent (section 4).

    Our reading: the end of the unit's last voiced phone, so that only its first half is heard.
    """
    return unit.syllables[-1].voicing[1]


def accent_duration(syllable: Syllable, ratio: float) -> float:
    """d models the duration of the accented syllable (section 4).

    Our reading: it is a fixed share of that, but at least 25 ms, or the accent would be a click.
    """
    return max(ratio * (syllable.end - syllable.start), _MIN_D_S)
