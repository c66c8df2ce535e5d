"""The phones of an utterance, each with the meaning that its phone set gives it."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from ..core.errors import ProsodyError, note, quoted
from ..core.pauses import NOISES_OR_PHONES, UNKNOWN_SPEECH, is_silence
from ..core.phones import PhoneSet, load_phone_set
from ..core.tiers import Interval, fill_gaps
from ..core.utterance import Utterance
from .agreement import cut_phones, disagreement, unmatched
from .evidence import choose_phone_set
from .finder import Finder
from .lexical_tones import is_chinese, tone_note
from .speech import Phone

_LONGEST_CONSONANT = 0.2  # seconds


def read_phones(utterance: Utterance) -> tuple[PhoneSet, list[Phone]]:
    """The phone set, and phones that tile the utterance: a gap is a pause.

    Notes say what speaks against the set, and that lexical tones are ignored.
    """
    named = load_phone_set(utterance.phone_set) if utterance.phone_set else None
    phone_set, phones, notes = _phones(
        tuple(utterance.phones),
        tuple(utterance.words),
        (utterance.start, utterance.end),
        named,
        utterance.language,
    )
    for message in notes:
        note(message)
    return phone_set, list(phones)


@lru_cache(maxsize=1)  # each writer asks again
def _phones(
    intervals: tuple[Interval, ...],
    words: tuple[Interval, ...],
    span: tuple[float, float],
    named: PhoneSet | None,
    language: str | None,
) -> tuple[PhoneSet, list[Phone], list[str]]:
    for left, right in pairwise(intervals):
        if left.end > right.start + 0.001:
            raise ProsodyError(
                f"the phones {quoted(left.label)} and {quoted(right.label)} overlap at "
                f"{right.start:.3f} s; move the boundary"
            )
    tiled = fill_gaps(intervals, min(span[0], intervals[0].start), span[1]) if intervals else []
    finder = Finder([word for word in words if word.label.strip()])
    owners = finder.indices(tiled)
    text = " ".join([word.label for word in words])
    # Words that are out of step with the phones are no evidence about the set.
    cuts = cut_phones(tiled, finder.intervals)
    trusted = [-1] * len(tiled) if cuts else owners
    phone_set, doubts = choose_phone_set(
        tiled, finder.intervals, trusted, named, chinese=is_chinese(text)
    )
    meanings = {label: (*phone_set.sound(label), False) for label in {p.label for p in tiled}}
    phones = [Phone._make(interval + meanings[interval.label]) for interval in tiled]
    _settle_noises(phones, phone_set, finder.intervals, owners)
    if phone_set.compounds:
        _join_vowels(phones, phone_set, owners)
    mismatch = disagreement([*cuts, *unmatched(phones, finder.intervals, owners)])
    notes = [*doubts, mismatch, tone_note(phone_set, phones, text, language)]
    return phone_set, phones, [message for message in notes if message]


def _settle_noises(
    phones: list[Phone], phone_set: PhoneSet, words: Sequence[Interval], owners: Sequence[int]
) -> None:
    """Let its word decide about a label that may be either speech or noise."""
    for at, phone in enumerate(phones):
        if phone.name in UNKNOWN_SPEECH:
            if owners[at] >= 0 and is_silence(words[owners[at]].label):  # MFA's [laughter]
                phones[at] = phone._replace(kind="silence")
        elif phone.kind == "silence" and phone.name in NOISES_OR_PHONES:
            sound = phone_set.spoken_sound(phone.label)
            if sound.kind != "unknown" and _is_speech(phones, at, words, owners):
                phones[at] = Phone(phone.start, phone.end, phone.label, *sound)


def _is_speech(
    phones: Sequence[Phone], at: int, words: Sequence[Interval], owners: Sequence[int]
) -> bool:
    """Whether a phone is part of a longer word or, with no words, a consonant before a vowel."""
    if words:
        shares_word = owners[max(at - 1, 0) : at + 2].count(owners[at]) > 1
        return owners[at] >= 0 and shares_word and not is_silence(words[owners[at]].label)
    phone, *following = phones[at : at + 2]
    short = phone.end - phone.start <= _LONGEST_CONSONANT
    return phone.name.isalpha() and short and any(other.is_nucleus for other in following)


def _join_vowels(phones: list[Phone], phone_set: PhoneSet, owners: Sequence[int]) -> None:
    """Mark the later parts of each diphthong or long vowel that is written as several phones."""
    nucleus: tuple[str, ...] = ()
    for at, phone in enumerate(phones):
        nucleus = (*nucleus, phone.name)
        if nucleus in phone_set.compounds and owners[at] == owners[at - 1]:
            phones[at] = phone._replace(joined=True)
        else:
            nucleus = (phone.name,)


def voiced_spans(phones: Iterable[Phone]) -> list[tuple[float, float]]:
    """Start and end of each run of voiced phones."""
    spans: list[tuple[float, float]] = []
    for phone in phones:
        if phone.voiced and phone.end > phone.start:
            start = spans.pop()[0] if spans and spans[-1][1] >= phone.start else phone.start
            spans.append((start, phone.end))
    return spans
