"""Checks that the word tier and the phone tier are in step."""

from bisect import bisect_right
from collections.abc import Sequence

from ..core.errors import quoted
from ..core.pauses import is_silence, is_silent_phone
from ..core.tiers import Interval
from .speech import Phone

_SLACK = 0.02  # seconds by which boundaries that were set by hand may differ
_FEW = 0.25  # the share of vowels outside the words above which only some words were labelled

Fault = tuple[float, str]  # a time, and what is wrong there


def disagreement(faults: Sequence[Fault]) -> str:
    """A warning that names the first of the faults; nothing if there is none."""
    if not faults:
        return ""
    time, fault = min(faults)
    others = len({at for at, _ in faults}) - 1
    more = f", and in {others} more place{'s' if others > 1 else ''}" if others else ""
    return (
        f"warning: the words and the phones disagree at {time:.3f} s, where {fault}{more}; "
        "move the boundaries, or check that the two tiers belong together"
    )


def cut_phones(phones: Sequence[Interval], words: Sequence[Interval]) -> list[Fault]:
    """The word boundaries that fall inside a phone. The `phones` leave no gaps."""
    if not phones:
        return []
    starts = [phone.start for phone in phones]
    boundaries = {*starts, phones[-1].end}
    faults = []
    for at, word in enumerate(words):
        if (word.start in boundaries and word.end in boundaries) or is_silence(word.label):
            continue
        for time, verb, other in ((word.start, "starts", at - 1), (word.end, "ends", at + 1)):
            phone = phones[max(bisect_right(starts, time) - 1, 0)]
            if is_silent_phone(phone.label) or not phone.start + _SLACK < time < phone.end - _SLACK:
                continue
            if not (0 <= other < len(words) and _share_a_sound(*sorted([word, words[other]]))):
                fault = f"{quoted(word.label)} {verb} inside the phone {quoted(phone.label)}"
                faults.append((time, fault))
    return faults


def _share_a_sound(left: Interval, right: Interval) -> bool:
    """Whether one long phone may serve both words, as in "some more"."""
    last, first = left.label.strip().lower(), right.label.strip().lower()
    return right.start - left.end < _SLACK and first[0] in (last[-1], last.removesuffix("e")[-1:])


def unmatched(
    phones: Sequence[Phone], words: Sequence[Interval], owners: Sequence[int]
) -> list[Fault]:
    """Words that lie over a pause, and vowels that lie in no word.

    `owners` has the index of each phone's word, or -1.
    """
    if not phones or not words:
        return []
    faults = []
    filled = {owner for phone, owner in zip(phones, owners) if phone.kind != "silence"}
    for at, word in enumerate(words):
        if at in filled or word.end - word.start <= _SLACK or is_silent_phone(word.label):
            continue
        if word.label.lstrip()[0].isalpha():  # else it is punctuation, or a remark in brackets
            faults.append((word.start, f"{quoted(word.label)} has no phones"))
    vowels = [(phone, owner) for phone, owner in zip(phones, owners) if phone.kind == "vowel"]
    outside = [phone for phone, owner in vowels if owner < 0]
    if len(outside) <= max(1, _FEW * len(vowels)):
        faults += [(p.start, f"the vowel {quoted(p.label)} lies in no word") for p in outside]
    return faults
