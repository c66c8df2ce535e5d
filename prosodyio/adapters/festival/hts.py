"""HTS labels, full-context and state-level: the tiers that their contexts describe."""

import re

from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...structure.tobi import ENDINGS

_CONTEXT = re.compile(r"[^^]+\^[^-]+-([^+]+)\+[^=]+=")
_POSITIONS = re.compile(r"@(\d+)_\d+/A:[^/]*/B:(\d)-\d+-\d+@(\d+)-")
# Whether the syllable is stressed and accented, its place in its word and from the phrase's end,
# and the phrase's end tone.
_TONES = re.compile(r"/B:(\d)-(\d)-\d++@(\d++)-\d++&\d++-(\d++)#.*?/H:[^/|]*+\|([^/]*+)")


def is_full_context(label: str) -> bool:
    """Whether a label names a phone between its neighbours, as `x^pau-ao+l=m@...` does."""
    return bool(_CONTEXT.match(label))


def read_contexts(rows: list[Interval]) -> list[Tier]:
    """Phones, with states merged; and the syllables, words and tones of English contexts."""
    contexts: list[Interval] = []
    last_state = 0
    for row in rows:
        found = re.search(r"\[(\d{1,3})\]$", row.label)
        state = int(found[1]) if found else 0
        if contexts and state > last_state:
            contexts[-1] = contexts[-1]._replace(end=row.end)
        else:
            contexts.append(row)
        last_state = state
    phones = [Interval(a, b, label.split("-")[1].split("+")[0]) for a, b, label in contexts]
    syllables: list[Interval] = []
    words: list[Interval] = []
    of_syllables: list[str] = []
    for phone, context in zip(phones, contexts):
        if position := _POSITIONS.search(context.label):
            in_syllable, stressed, in_word = position.groups()
            if in_syllable == "1" or not syllables:
                mark = "ˈ" if stressed == "1" else ""
                syllables.append(phone._replace(label=mark + phone.label))
                of_syllables.append(context.label)
            else:
                _extend(syllables, phone, " ")
            if in_syllable == in_word == "1" or not words:
                words.append(phone)
            else:
                _extend(words, phone, ".")
    tiers: list[Tier] = [IntervalTier("phones", phones), IntervalTier("context", rows)]
    tones = _tones(syllables, of_syllables)
    if any(tone.label == "H*" for tone in tones):  # front ends without accents write only zeros
        tiers.append(PointTier("IntEvent", tones))
    if words:
        return [IntervalTier("words", words), IntervalTier("syllables", syllables), *tiers]
    return tiers


def _extend(units: list[Interval], phone: Interval, joiner: str) -> None:
    """Add a phone to the last syllable or word."""
    start, _, label = units[-1]
    units[-1] = Interval(start, phone.end, label + joiner + phone.label)


def _tones(syllables: list[Interval], contexts: list[str]) -> list[Point]:
    """As in a .utt: an accent in the middle of its syllable, and the end tone at the phrase's end.

    The contexts do not say which accent it is, so each is H*. Festival calls a syllable accented
    if it bears any tone, so the one with the end tone has an accent only if it is stressed and
    its word has none before.
    """
    points = []
    word_has_accent = False
    for (start, end, _), context in zip(syllables, contexts):
        if found := _TONES.search(context):
            stressed, accented, in_word, from_end, ending = found.groups()
            word_has_accent = word_has_accent and in_word != "1"
            has_ending = from_end == "1" and ending in ENDINGS
            only_ending = has_ending and (stressed == "0" or word_has_accent)
            if accented == "1" and not only_ending:
                points.append(Point((start + end) / 2, "H*"))
                word_has_accent = True
            if has_ending:
                points.append(Point(end, ending))
    return sorted(points)
