"""The phones of an utterance as their phone set classes them, and checks on the phone tier."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from ..core.diagnostics import Diagnostic, report
from ..core.errors import ProsodyError, quoted
from ..core.phones.inventories import MANDARIN_SIGNS
from ..core.phones.pauses import NOISES_OR_PHONES, UNKNOWN_SPEECH, is_silence, is_silent_phone
from ..core.phones.sets import PhoneSet, load_phone_set
from ..core.tiers import Interval, fill_gaps
from ..core.utterance import Utterance
from .phone_set_detection import choose_phone_set
from .speech import Finder, Phone

_SLACK = 0.02  # seconds by which boundaries that were set by hand may differ
_FEW = 0.25  # the share of vowels outside the words above which only some words were labelled

Fault = tuple[float, str]  # a time, and what is wrong there


def check_agreement(faults: Sequence[Fault]) -> list[Diagnostic]:
    """A warning that names the first of the faults; nothing if there is none."""
    if not faults:
        return []
    time, fault = min(faults)
    others = len({at for at, _ in faults}) - 1
    more = f", and in {others} more place{'s' if others > 1 else ''}" if others else ""
    text = (
        f"the words and the phones disagree at {time:.3f} s, where {fault}{more}; "
        "move the boundaries, or check that the two tiers belong together"
    )
    return [Diagnostic("tiers-disagree", "warning", text)]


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


_TONE_LANGUAGES = frozenset(
    ["zh", "cmn", "yue", "hak", "nan", "vi", "th", "lo", "my", "shn", "yo", "ig", "ha"]
)
_HAN, _KANA = re.compile("[\u4e00-\u9fff]"), re.compile("[\u3040-\u30ff]")
_PINYIN = re.compile(r"\b([bcdfghj-np-tw-z]{0,2}[aeiouvü]{1,3}(n|ng|r)?[1-5])+\b")
# Thai, Lao, Burmese, and the letters with which Vietnamese writes its tones.
_TONAL_SCRIPT = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1ea0-\u1ef9]")
_FEWEST_TONES = 0.2  # the share of the nuclei that must have a tone


def is_chinese(text: str) -> bool:
    """Whether words are in Chinese characters with no Japanese kana, or mostly in pinyin."""
    if not text.isascii() and _HAN.search(text):
        return not _KANA.search(text)
    return any(digit in text for digit in "12345") and (
        len(_PINYIN.findall(text)) > len(text.split()) / 2
    )


def check_lexical_tones(
    phone_set: PhoneSet, phones: Sequence[Phone], text: str, language: str | None
) -> list[Diagnostic]:
    """What a user has to know if there are lexical tones; `text` is that of the words."""
    sign = _sign(phone_set, phones, text, (language or "").partition("-")[0].lower())
    if not sign:
        return []
    message = (
        f"lexical tones are ignored ({sign}), so a generated contour wipes them out; "
        "`prosodyio edit` starts from the recording's own pitch"
    )
    return [Diagnostic("lexical-tones", "note", message)]


def _sign(phone_set: PhoneSet, phones: Sequence[Phone], text: str, language: str) -> str:
    toned = [phone for phone in phones if phone.tone]
    if toned and len(toned) >= _FEWEST_TONES * sum(phone.is_nucleus for phone in phones):
        return f"as in {quoted(toned[0].name)} at {toned[0].start:.3f} s"
    if phone_set.name in MANDARIN_SIGNS:
        return f"the phone set {phone_set.name} is for Mandarin"
    if language in _TONE_LANGUAGES:
        return f"the language {language} has them"
    if _TONAL_SCRIPT.search(text):
        return "the words are spelt as in a tone language"
    if not is_chinese(text) or language == "ja" or phone_set.name == "openjtalk":
        return ""
    japanese = any(phone.devoiced or phone.name[:1] in ("ɯ", "ɴ") for phone in phones)
    return "" if japanese else "the words are Chinese"


_LONGEST_CONSONANT = 0.2  # seconds


def read_phones(utterance: Utterance) -> tuple[PhoneSet, list[Phone]]:
    """The phone set, and phones that tile the utterance: a gap is a pause.

    Notes say what speaks against the set, and that lexical tones are ignored.
    """
    named = load_phone_set(utterance.phone_set) if utterance.phone_set else None
    phone_set, phones, diagnostics = _phones(
        tuple(utterance.phones),
        tuple(utterance.words),
        (utterance.start, utterance.end),
        named,
        utterance.language,
    )
    report(diagnostics)
    return phone_set, list(phones)


@lru_cache(maxsize=1)  # each writer asks again
def _phones(
    intervals: tuple[Interval, ...],
    words: tuple[Interval, ...],
    span: tuple[float, float],
    named: PhoneSet | None,
    language: str | None,
) -> tuple[PhoneSet, list[Phone], list[Diagnostic]]:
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
    phone_set, diagnostics = choose_phone_set(
        tiled, finder.intervals, trusted, named, chinese=is_chinese(text)
    )
    meanings = {label: (*phone_set.sound(label), False) for label in {p.label for p in tiled}}
    phones = [Phone._make(interval + meanings[interval.label]) for interval in tiled]
    _settle_noises(phones, phone_set, finder.intervals, owners)
    if phone_set.compounds:
        _join_vowels(phones, phone_set, owners)
    diagnostics += check_agreement([*cuts, *unmatched(phones, finder.intervals, owners)])
    diagnostics += check_lexical_tones(phone_set, phones, text, language)
    return phone_set, phones, diagnostics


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
