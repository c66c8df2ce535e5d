"""How likely each English word is to be prominent, and to end a phrase.

Both are logistic regressions on the word, its neighbours and its place in the sentence. They were
fitted to the Helsinki Prosody Corpus (Talman and others, "Predicting Prosodic Prominence from Text
with Pre-trained Contextualized Word Representations", NoDaLiDa 2019) by `benchmarks/prominence.py`.
After a change to `word_features`, fit them again.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ...core.files import DATA
from ..language import load_language
from ..punctuation import bare
from ..sentences import has_punctuation
from ..speech import Word

WEIGHTS_FILE = DATA / "models/prominence/en.json"
WEIGHT_SCALE = 100  # the file holds whole hundredths

_VOWELS = re.compile(r"[aeiouy]+")
_MUTE_ENDING = re.compile(r"(?<=[^aeiouyl])(e|es)$|(?<=[^aeiouytd])ed$")
_NUMERAL = "twenty"  # stands for any number in digits, of which the corpus has few
_SUFFIXES = ("ly", "ing", "ed", "ion", "ness", "ous", "ful", "al", "er", "n't", "'s", "s")


class Odds(NamedTuple):
    """The log odds that a word is prominent, and that a strong boundary follows it."""

    accent: float
    boundary: float


def predict(sentence: Sequence[Word]) -> list[Odds]:
    """The odds of each word of a sentence."""
    weights, found = load_weights(), []
    for features in word_features(sentence):
        known = [weights[name] for name in features if name in weights]
        accent, boundary = (sum(column) / WEIGHT_SCALE for column in zip(*known))
        found.append(Odds(accent, boundary))
    return found


@cache
def load_weights() -> Mapping[str, Sequence[int]]:
    """Each feature's weight for the accent and for the boundary."""
    return json.loads(WEIGHTS_FILE.read_text(encoding="utf-8"))["weights"]


class _Token(NamedTuple):
    """A word as the features see it. The `kind` of a function word is the word itself."""

    name: str
    kind: str = ""
    is_content: bool = False
    syllables: int = 0


_EDGE = _Token("#", "#")  # stands beyond a punctuation mark


def word_features(sentence: Sequence[Word]) -> Iterator[list[str]]:
    """The names of the features that each word of a sentence has."""
    said: set[str] = set()
    for number, clause in enumerate(_between_marks(sentence)):
        tokens = [_EDGE, _EDGE, *(_token(bare(word.label)) for word in clause), _EDGE, _EDGE]
        mark = clause[-1].punctuation.strip("\"'”’»)")[:1] or "."
        for at, word in enumerate(clause):
            before2, before, own, after, after2 = tokens[at : at + 5]
            pattern = "".join(_letter(token) for token in tokens[at : at + 5])
            from_start, to_end = min(at, 8), min(len(clause) - 1 - at, 8)
            is_name = word.spelling.istitle() and word is not sentence[0] and own.is_content
            yield [
                "bias",
                f"word {own.name}",
                f"kind {own.kind}",
                f"ending {own.name[-3:]}",
                f"letters {min(len(own.name), 12)}",
                f"syllables {own.syllables} {pattern[2]}",
                f"before {before.name}",
                f"after {after.name}",
                f"kind before {before.kind} {pattern[2]}",
                f"kind after {after.kind} {pattern[2]}",
                f"second before {before2.kind}",
                f"second after {after2.kind}",
                f"pair before {before.kind} {own.kind}",
                f"pair after {own.kind} {after.kind}",
                f"pattern {pattern}",
                f"neighbours {own.name} {pattern[1]}{pattern[3]}",
                f"syllables before {before.syllables} {own.syllables} {pattern[1:3]}",
                f"syllables after {own.syllables} {after.syllables} {pattern[2:4]}",
                f"from start {from_start} {pattern[2]} {min(number, 1)}",
                f"to end {to_end} {pattern[2]} {mark if to_end < 2 else ''}",
                f"length {min(len(clause), 6)} {pattern[2]}",
                f"name {is_name:d} {pattern[1:4]}",
                f"said {own.name in said:d} {pattern[2]}",
            ]
            said.add(own.name)


def _between_marks(sentence: Sequence[Word]) -> Iterator[Sequence[Word]]:
    start = 0
    for end, word in enumerate(sentence, 1):
        if has_punctuation(word) or end == len(sentence):
            yield sentence[start:end]
            start = end


@lru_cache(maxsize=10_000)
def _token(name: str) -> _Token:
    english = load_language("en")
    if any(character.isdigit() for character in name):
        name = _NUMERAL
    syllables = min(max(len(_VOWELS.findall(_MUTE_ENDING.sub("", name))), 1), 4)
    if english.is_function(name):
        return _Token(name, name, False, syllables)
    suffix = next((suffix for suffix in _SUFFIXES if name.endswith(suffix)), "")
    return _Token(name, f"-{suffix}", True, syllables)


def _letter(token: _Token) -> str:
    """C for a content word, F for a function word, and # for none."""
    if token is _EDGE:
        return "#"
    return "C" if token.is_content else "F"
