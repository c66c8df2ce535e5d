"""The user's pronunciation list: lines as the CMU dictionary or an aligner has them, or IPA."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ..core.patterns import lazy_pattern
from .vowels import Vowel, arpabet_vowels, ipa_vowels

Entries = Mapping[str, Sequence[str]]  # the pronunciations of each bare word, as they are written

_ARPABET_STRESS = lazy_pattern(r"(?<!\S)[AEIOUaeiou][A-Za-z]{1,2}1(?!\S)")
_IPA_STRESS = lazy_pattern(r"[ˈ'’]\s*\w")
_VARIANT = lazy_pattern(r"\(\d+\)$")
_PROBABILITIES = lazy_pattern(r"^([\d.]+(e-?\d+)?\s+)+")


def has_stress(pronunciation: str) -> bool:
    """Whether a pronunciation marks a primary stress."""
    return bool(_ARPABET_STRESS.search(pronunciation) or _IPA_STRESS.search(pronunciation))


def read_entries(lines: Iterable[str], spelt: Callable[[str], str]) -> Entries:
    """The lines that mark stress, under their word as `spelt` gives it."""
    entries: dict[str, list[str]] = {}
    for line in lines:
        fields = line.partition(" #")[0].split(None, 1)
        if len(fields) == 2 and not fields[0].startswith((";;;", "#")) and has_stress(fields[1]):
            entries.setdefault(spelt(_VARIANT.sub("", fields[0])), []).append(fields[1])
    return entries


def look_up(word: str, dictionaries: Sequence[Entries]) -> list[list[Vowel]]:
    """The vowels of each pronunciation of a bare word, in the first dictionary that has it."""
    written = next((entries[word] for entries in dictionaries if word in entries), ())
    found = []
    for line in written:
        for text in filter(has_stress, _PROBABILITIES.sub("", line).split(",")):
            in_arpabet = _ARPABET_STRESS.search(text)
            found.append(arpabet_vowels(text.split()) if in_arpabet else ipa_vowels(text))
    return found
