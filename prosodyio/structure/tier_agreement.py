"""Whether a tier of words and a tier of phones belong together.

Throughout, `word_indices` has the index in `words` of each phone's word, or -1 if it lies in none.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from ..core.diagnostics import Diagnostic
from ..core.errors import quoted
from ..core.phones.pauses import UNKNOWN_SPEECH, is_silence, is_silent_phone
from ..core.tiers import Interval
from .punctuation import bare
from .speech import Phone

_BOUNDARY_SLACK_S = 0.02  # by which boundaries that were set by hand may differ
_MAX_OUTSIDE_SHARE = 0.25  # of the vowels; if more lie in no word, only some words were labelled
_MIN_WRONG_INITIALS = 3
_MIN_WRONG_SHARE = 0.4  # of the words whose first letter tells
_MIN_WRONG_SHARE_WITH_STRAY = 0.2  # where a phone also lies in no word
_GLOTTAL_STOPS = ("ʔ", "?", "Q", "q")
# The kinds of phone that a first letter may stand for, in any language.
_KINDS_OF_INITIALS = {
    **dict.fromkeys("aeio", ("vowel", "approximant")),
    **dict.fromkeys("mn", ("nasal",)),
    **dict.fromkeys("lr", ("approximant", "voiced")),
    **dict.fromkeys("cfkpstz", ("unvoiced", "voiced")),
    **dict.fromkeys("bdgvw", ("unvoiced", "voiced", "approximant")),
}


class Mismatch(NamedTuple):
    """A time at which the words and the phones disagree, and a clause that says how."""

    time: float
    text: str


def check_tiers_agree(
    phones: Sequence[Phone],
    words: Sequence[Interval],
    word_indices: Sequence[int],
    cuts: Sequence[Mismatch],
) -> list[Diagnostic]:
    """A warning that names the first mismatch, and counts the others.

    `cuts` are the `boundaries_inside_phones`.
    """
    mismatches = [*cuts, *_unmatched(phones, words, word_indices)]
    mismatches = mismatches or _signs_of_shift(phones, words, word_indices)
    if not mismatches:
        return []
    first = min(mismatches)
    others = len({mismatch.time for mismatch in mismatches}) - 1
    more = f", and in {others} more place{'s' if others > 1 else ''}" if others else ""
    text = (
        f"the words and the phones disagree at {first.time:.3f} s, where {first.text}{more}; "
        "move the boundaries, or check that the two tiers belong together"
    )
    return [Diagnostic("tiers-disagree", "warning", text)]


def boundaries_inside_phones(
    phones: Sequence[Interval], words: Sequence[Interval]
) -> list[Mismatch]:
    """The word boundaries that fall inside a phone. The `phones` leave no gaps."""
    if not phones:
        return []
    starts = [phone.start for phone in phones]
    boundaries = {*starts, phones[-1].end}
    mismatches = []
    for at, word in enumerate(words):
        if (word.start in boundaries and word.end in boundaries) or is_silence(word.label):
            continue
        for time, verb, other in ((word.start, "starts", at - 1), (word.end, "ends", at + 1)):
            phone = phones[max(bisect_right(starts, time) - 1, 0)]
            is_inside = phone.start + _BOUNDARY_SLACK_S < time < phone.end - _BOUNDARY_SLACK_S
            if not is_inside or is_silent_phone(phone.label):
                continue
            if not (0 <= other < len(words) and _share_a_sound(*sorted([word, words[other]]))):
                text = f"{quoted(word.label)} {verb} inside the phone {quoted(phone.label)}"
                mismatches.append(Mismatch(time, text))
    return mismatches


def _share_a_sound(left: Interval, right: Interval) -> bool:
    """Whether one long phone may serve both words, as in "some more"."""
    last, first = left.label.strip().lower(), right.label.strip().lower()
    touch = right.start - left.end < _BOUNDARY_SLACK_S
    return touch and first[0] in (last[-1], last.removesuffix("e")[-1:])


def _unmatched(
    phones: Sequence[Phone], words: Sequence[Interval], word_indices: Sequence[int]
) -> list[Mismatch]:
    """Words that lie over a pause, and vowels that lie in no word."""
    if not phones or not words:
        return []
    mismatches = []
    filled = {index for phone, index in zip(phones, word_indices) if phone.kind != "silence"}
    for at, word in enumerate(words):
        is_tiny = word.end - word.start <= _BOUNDARY_SLACK_S
        if at in filled or is_tiny or is_silent_phone(word.label):
            continue
        if word.label.lstrip()[0].isalpha():  # else it is punctuation, or a remark in brackets
            mismatches.append(Mismatch(word.start, f"{quoted(word.label)} has no phones"))
    vowels = [(phone, index) for phone, index in zip(phones, word_indices) if phone.kind == "vowel"]
    outside = [phone for phone, index in vowels if index < 0]
    if len(outside) <= max(1, _MAX_OUTSIDE_SHARE * len(vowels)):
        for vowel in outside:
            text = f"the vowel {quoted(vowel.label)} lies in no word"
            mismatches.append(Mismatch(vowel.start, text))
    return mismatches


def _signs_of_shift(
    phones: Sequence[Phone], words: Sequence[Interval], word_indices: Sequence[int]
) -> list[Mismatch]:
    """What shows that one tier is shifted against the other, or is of another text.

    One sign alone is none: "knee" starts with an n, and a labeller may leave out a release.
    """
    if not words:
        return []
    pauses = {at for at, word in enumerate(words) if is_silence(word.label)}
    word_indices = [-1 if index in pauses else index for index in word_indices]
    wrong, checked = _wrong_initials(phones, words, word_indices)
    if len(wrong) >= max(_MIN_WRONG_INITIALS, _MIN_WRONG_SHARE * checked):
        return wrong
    stray = _stray_phones(phones, word_indices)
    has_many_wrong = len(wrong) >= max(1, _MIN_WRONG_SHARE_WITH_STRAY * checked)
    if stray and (has_many_wrong or _reach_into_pause(words, phones)):
        return [*wrong, *stray]
    return []


def _wrong_initials(
    phones: Sequence[Phone], words: Sequence[Interval], word_indices: Sequence[int]
) -> tuple[list[Mismatch], int]:
    """The words whose first phone does not suit their first letter, and how many were checked."""
    first_phones: dict[int, Phone] = {}
    for phone, index in zip(phones, word_indices):
        if index >= 0 and phone.kind != "silence" and phone.name not in _GLOTTAL_STOPS:
            first_phones.setdefault(index, phone)
    wrong, checked = [], 0
    for index, phone in first_phones.items():
        word = words[index]
        spelling = bare(word.label)
        if len(spelling) < 2 or any(map(str.isdigit, spelling)):  # a letter's name, or a code
            continue
        kinds = _KINDS_OF_INITIALS.get(spelling[0])
        if not kinds or phone.kind == "unknown" or not _is_sound_of_word(phone):
            continue
        checked += 1
        if ("vowel" if phone.is_nucleus else phone.kind) not in kinds:
            text = f"{quoted(word.label)} starts with the phone {quoted(phone.label)}"
            wrong.append(Mismatch(word.start, text))
    return wrong, checked


def _is_sound_of_word(phone: Phone) -> bool:
    """Whether a phone is one that a word's spelling would show."""
    is_other = phone.name in UNKNOWN_SPEECH or phone.name in _GLOTTAL_STOPS
    return phone.kind != "silence" and not is_other


def _stray_phones(phones: Sequence[Phone], word_indices: Sequence[int]) -> list[Mismatch]:
    """The single phones that lie in no word, between a word and a pause."""
    # In this string, w is a phone of a word, x one of none, and a space is a pause.
    places = "".join(
        " " if not _is_sound_of_word(phone) else "w" if index >= 0 else "x"
        for phone, index in zip(phones, word_indices)
    )
    stray = (phones[found.start()] for found in re.finditer(r"(?<=w)x\b|\bx(?=w)", places))
    return [Mismatch(p.start, f"the phone {quoted(p.label)} lies in no word") for p in stray]


def _reach_into_pause(words: Sequence[Interval], phones: Sequence[Phone]) -> bool:
    """Whether any word starts or ends in a pause."""
    starts = [phone.start for phone in phones]
    return any(
        phones[max(bisect_right(starts, time) - 1, 0)].kind == "silence"
        for word in words
        if not is_silent_phone(word.label)
        for time in (word.start + _BOUNDARY_SLACK_S, word.end - _BOUNDARY_SLACK_S)
    )
