"""Word lists of a language, read from `models/languages` or from the user's own file."""

import os
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ..core.errors import ProsodyError, in_file, listed
from ..core.files import DATA, read_text, shipped_or_own

_FOLDER = "models/languages"
_EDGES = "\"'“”„‘’«»()[]{}.,;:?!…-–—¿¡ \t\n"


class Language(NamedTuple):
    """Words in lower case: those that take no accent, and those that tell a phrase's type."""

    name: str = "unknown"
    function: frozenset[str] = frozenset()
    wh: frozenset[str] = frozenset()
    conjunctions: frozenset[str] = frozenset()
    yesno: frozenset[str] = frozenset()
    alternatives: frozenset[str] = frozenset()
    abbreviations: frozenset[str] = frozenset()


def without_punctuation(word: str) -> str:
    """A word without the punctuation around it."""
    return word.strip(_EDGES)


def bare(word: str) -> str:
    """A word as lists and tunes spell it: lower case, without the punctuation around it."""
    word = without_punctuation(word).casefold()
    return word if word.isascii() else unicodedata.normalize("NFC", word).replace("’", "'")


def punctuation(word: str) -> str:
    """The punctuation at the end of a word; a lone apostrophe or hyphen belongs to the word."""
    marks = "".join(word[len(word.rstrip(_EDGES)) :].split())
    return "" if marks in ("'", "’", "-") and not word.endswith(" -") else marks


def load_language(name: str) -> Language:
    """The lists for a code such as `sl` or `en-us`, or those in the file at that path."""
    code = name.partition("-")[0].lower()
    if code in shipped_languages() and not os.path.isfile(name):
        return shipped_languages()[code]
    return _read(str(shipped_or_own(name, _FOLDER, ".txt", "language")), name)


def detect_language(words: Sequence[str]) -> Language:
    """The shipped language with most function words among the bare `words`, if any has a sixth."""
    hits = {
        language.name: sum(word in language.function for word in words)
        for language in shipped_languages().values()
    }
    best = max(hits, key=lambda name: hits[name])
    return shipped_languages()[best] if hits[best] >= max(1, len(words) / 6) else Language()


@cache
def shipped_languages() -> dict[str, Language]:
    """The shipped lists, by language code."""
    paths = sorted((DATA / _FOLDER).glob("*.txt"))
    return {path.stem: _read(str(path), path.stem) for path in paths}


def _read(path: str, name: str) -> Language:
    lists: dict[str, set[str]] = {key: set() for key in Language._fields[1:]}
    current = None
    with in_file(path):
        for line, content in enumerate(read_text(path).split("\n"), 1):
            words = content.partition("//")[0].split()
            if words and (heading := re.fullmatch(r"\[(.*)\]", words[0])):
                current, words = lists.get(heading[1]), words[1:]
            if current is not None:
                current.update(map(bare, words))
            elif words:
                headings = listed(f"[{key}]" for key in lists)
                raise ProsodyError(f"line {line}: put the words under one of {headings}")
    return Language(name, *map(frozenset, lists.values()))
