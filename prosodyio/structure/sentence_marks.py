"""Gives words the punctuation that a tier of sentences has for them."""

import re
from collections.abc import Sequence
from itertools import accumulate, groupby

from ..core.tiers import Interval
from .language import bare, punctuation
from .speech import Finder, Word, spoken

_BETWEEN_WORDS = re.compile(r"\s+|(?<=[,;?!…—])(?=[^\W\d]|[¿¡])")
_WIDE_MARKS = str.maketrans({"。": ". ", "？": "? ", "！": "! ", "，": ", ", "、": ", ", "؟": "? "})


def add_sentence_marks(words: Sequence[Word], sentences: Sequence[Interval]) -> None:
    """Punctuate the words of each sentence. A word that has punctuation keeps it."""
    finder = Finder(spoken(sentences))
    for index, members in groupby(words, lambda word: finder.index(word.start, word.end)):
        if index >= 0:
            _punctuate(list(members), _tokens(finder.intervals[index].label))


def _tokens(text: str) -> list[str]:
    """The words of a text with their marks, also where a space comes first, as in `Oui ?`."""
    tokens: list[str] = []
    opening = ""
    text = re.sub(r"<[^>]*>|\[[^\]]*\]|\{[^}]*\}", " ", text.translate(_WIDE_MARKS))  # noises
    for token in _BETWEEN_WORDS.split(text):
        if _letters(token):
            tokens.append(opening + token)
            opening = ""
        elif "¿" in token:
            opening = "¿"
        elif tokens and token and not bare(token):
            tokens[-1] += f" {token}"
    return tokens


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, bare(text)))


def _punctuate(words: list[Word], tokens: list[str]) -> None:
    if not tokens:
        return
    named = any(word.label for word in words)
    for first, last, own in _matches(words, tokens) if named else ():
        if first and "¿" in own[0] and first.label and "¿" not in first.label:
            first.label = f"¿{first.label}"
        if last:
            last.punctuation = last.punctuation or punctuation(own[-1])
    words[-1].punctuation = words[-1].punctuation or punctuation(tokens[-1])


def _matches(
    words: list[Word], tokens: list[str]
) -> list[tuple[Word | None, Word | None, list[str]]]:
    """Runs of tokens, each with the words at which it starts and ends, where those are known.

    An aligner splits `l'ami`, spells out `12` and writes `<unk>`, so the two need not pair off.
    """
    from difflib import SequenceMatcher

    said, written = [_letters(word.label) for word in words], [_letters(t) for t in tokens]
    matches: list[tuple[Word | None, Word | None, list[str]]] = []
    for _, a, b, c, d in SequenceMatcher(None, said, written, autojunk=False).get_opcodes():
        if "".join(said[a:b]) == "".join(written[c:d]):
            edges = list(accumulate(map(len, said[a:b]), initial=0))
            starts, ends = dict(zip(edges, words[a:b])), dict(zip(edges[1:], words[a:b]))
            at = 0
            for token, letters in zip(tokens[c:d], written[c:d]):
                matches.append((starts.get(at), ends.get(at + len(letters)), [token]))
                at += len(letters)
        elif b - a == d - c:
            matches += [(word, word, [token]) for word, token in zip(words[a:b], tokens[c:d])]
        elif d > c and b > a:
            matches.append((words[a], words[b - 1], tokens[c:d]))
        elif d > c and a:  # written but not said
            matches.append((None, words[a - 1], tokens[c:d]))
    return matches
