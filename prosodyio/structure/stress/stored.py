"""Writes down the stress that was chosen for an utterance's words, and puts it back."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ...core.errors import ProsodyError, quoted
from ...core.utterance import StoredStress
from ..language import bare
from ..speech import Speech, Word

STRESS_FROM = "stress from "  # how `Speech.guessed` names the source of stress
_REMEDY = "correct the design's `stresses`, or delete them to have the stress found again"


def stress_source(speech: Speech) -> str:
    """Where the stress came from; "" if it is all the file's own."""
    parts = (part for part in speech.guessed if part.startswith(STRESS_FROM))
    return next(parts, "").removeprefix(STRESS_FROM)


def stress_to_store(speech: Speech) -> StoredStress | None:
    """The stress of every word of two syllables or more, if any of it had to be chosen."""
    source = stress_source(speech)
    if not source:
        return None
    entries = [
        f"{_name(word)}={''.join(str(syllable.stress) for syllable in word.syllables)}"
        for word in speech.words
        if len(word.syllables) > 1
    ]
    return StoredStress(source, " ".join(entries) or None)


def restore(kept: StoredStress, words: Sequence[Word]) -> None:
    """Give the words their kept stress. A mark in the file comes first."""
    longer = [word for word in words if len(word.syllables) > 1]
    for word, entry in zip_longest(longer, (kept.words or "").split()):
        if word is None:
            raise ProsodyError(f"the labels end before the stress {quoted(entry)}; {_REMEDY}")
        name, _, digits = (entry or "").rpartition("=")
        count = len(word.syllables)
        if name.casefold() != _name(word) or not re.fullmatch(f"[012]{{{count}}}", digits):
            raise ProsodyError(
                f"{quoted(word.label)} at {word.start:.2f} s has {count} syllables, but the stress "
                f"recorded for it is {quoted(entry) if entry else 'missing'}; {_REMEDY}"
            )
        if all(syllable.stress is None for syllable in word.syllables):
            for syllable, digit in zip(word.syllables, digits):
                syllable.stress = int(digit)


def _name(word: Word) -> str:
    return "_".join(bare(word.label).split())
