"""The phones of an utterance, classed by their phone set, and the checks on the phone tier.

Throughout, `word_indices` has the index in `words` of each phone's word, or -1 if it lies in none.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from ..core.diagnostics import Diagnostic, report
from ..core.errors import ProsodyError, quoted
from ..core.phones.inventories import MANDARIN_SIGNS
from ..core.phones.pauses import NOISES_OR_PHONES, UNKNOWN_SPEECH, is_silence
from ..core.phones.sets import PhoneSet, load_phone_set
from ..core.tiers import Interval, fill_gaps
from ..core.utterance import Utterance
from .phone_set_detection import choose_phone_set
from .speech import IntervalFinder, Phone
from .tier_agreement import boundaries_inside_phones, check_tiers_agree

_MAX_CONSONANT_S = 0.2  # a longer phone with a label such as `br` is a noise


def read_phones(utterance: Utterance) -> tuple[PhoneSet, list[Phone]]:
    """The phone set, and phones that tile the utterance: a gap is a pause.

    Notes say what speaks against the set, and that lexical tones are ignored.
    """
    named = load_phone_set(utterance.phone_set) if utterance.phone_set else None
    phone_set, phones, diagnostics = _classify_phones(
        tuple(utterance.phones),
        tuple(utterance.words),
        (utterance.start, utterance.end),
        named,
        utterance.language,
    )
    report(diagnostics)
    if utterance.compatibility.no_diphthongs and phone_set.name.startswith("sampa"):
        phones = [p._replace(kind="unknown") if "/" in p.name else p for p in phones]
    return phone_set, list(phones)


@lru_cache(maxsize=1)  # each writer asks again
def _classify_phones(
    intervals: tuple[Interval, ...],
    words: tuple[Interval, ...],
    span: tuple[float, float],
    named: PhoneSet | None,
    language: str | None,
) -> tuple[PhoneSet, list[Phone], list[Diagnostic]]:
    """`read_phones`, on arguments that can be hashed. `named` is the set that the user chose."""
    for left, right in pairwise(intervals):
        if left.end > right.start + 0.001:
            raise ProsodyError(
                f"the phones {quoted(left.label)} and {quoted(right.label)} overlap at "
                f"{right.start:.3f} s; move the boundary"
            )
    tiled = fill_gaps(intervals, min(span[0], intervals[0].start), span[1]) if intervals else []
    finder = IntervalFinder([word for word in words if word.label.strip()])
    word_indices = finder.indices(tiled)
    text = " ".join([word.label for word in words])
    # Words that are out of step with the phones tell nothing about the set.
    cuts = boundaries_inside_phones(tiled, finder.intervals)
    trusted = [-1] * len(tiled) if cuts else word_indices
    phone_set, diagnostics = choose_phone_set(
        tiled, finder.intervals, trusted, named, chinese=_is_chinese(text)
    )
    # The fields of a Phone are those of its Interval, those of its Sound, and `joined`.
    fields = {label: (*phone_set.sound(label), False) for label in {p.label for p in tiled}}
    phones = [Phone._make(interval + fields[interval.label]) for interval in tiled]
    _resolve_noises(phones, phone_set, finder.intervals, word_indices)
    if phone_set.compounds:
        _join_vowels(phones, phone_set, word_indices)
    diagnostics += check_tiers_agree(phones, finder.intervals, word_indices, cuts)
    diagnostics += check_lexical_tones(phone_set, phones, text, language)
    return phone_set, phones, diagnostics


def _resolve_noises(
    phones: list[Phone], phone_set: PhoneSet, words: Sequence[Interval], word_indices: Sequence[int]
) -> None:
    """Where a label may be either speech or noise, class the phone by its word."""
    for at, phone in enumerate(phones):
        if phone.name in UNKNOWN_SPEECH:
            index = word_indices[at]
            if index >= 0 and is_silence(words[index].label):  # MFA's [laughter]
                phones[at] = phone._replace(kind="silence")
        elif phone.kind == "silence" and phone.name in NOISES_OR_PHONES:
            sound = phone_set.spoken_sound(phone.label)
            if sound.kind != "unknown" and _is_speech(phones, at, words, word_indices):
                phones[at] = Phone(phone.start, phone.end, phone.label, *sound)


def _is_speech(
    phones: Sequence[Phone], at: int, words: Sequence[Interval], word_indices: Sequence[int]
) -> bool:
    """Whether a phone is part of a longer word or, with no words, a consonant before a vowel."""
    if words:
        index = word_indices[at]
        shares_word = word_indices[max(at - 1, 0) : at + 2].count(index) > 1
        return index >= 0 and shares_word and not is_silence(words[index].label)
    phone, *following = phones[at : at + 2]
    short = phone.end - phone.start <= _MAX_CONSONANT_S
    return phone.name.isalpha() and short and any(other.is_nucleus for other in following)


def _join_vowels(phones: list[Phone], phone_set: PhoneSet, word_indices: Sequence[int]) -> None:
    """Mark the later parts of each diphthong or long vowel that is written as several phones."""
    nucleus: tuple[str, ...] = ()
    for at, phone in enumerate(phones):
        nucleus = (*nucleus, phone.name)
        if nucleus in phone_set.compounds and word_indices[at] == word_indices[at - 1]:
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


# Lexical tones

_TONE_LANGUAGES = frozenset(
    ["zh", "cmn", "yue", "hak", "nan", "vi", "th", "lo", "my", "shn", "yo", "ig", "ha"]
)
_HAN = "[\u4e00-\u9fff]"  # so wide a class is slow to compile, and most runs never need it
_KANA = re.compile("[\u3040-\u30ff]")
_PINYIN = re.compile(r"\b([bcdfghj-np-tw-z]{0,2}[aeiouvü]{1,3}(n|ng|r)?[1-5])+\b")
# Thai, Lao, Burmese, and the letters with which Vietnamese writes its tones.
_TONAL_SCRIPT = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1ea0-\u1ef9]")
_MIN_TONED_SHARE = 0.2  # of the nuclei, for the labels to count as those of a tone language


def _is_chinese(text: str) -> bool:
    """Whether words are in Chinese characters with no Japanese kana, or mostly in pinyin."""
    if not text.isascii() and re.search(_HAN, text):
        return not _KANA.search(text)
    has_tone_digits = any(digit in text for digit in "12345")
    return has_tone_digits and len(_PINYIN.findall(text)) > len(text.split()) / 2


def check_lexical_tones(
    phone_set: PhoneSet, phones: Sequence[Phone], text: str, language: str | None
) -> list[Diagnostic]:
    """A note if the speech has lexical tones, which no model keeps. `text` is that of the words."""
    sign = _sign_of_tones(phone_set, phones, text, (language or "").partition("-")[0].lower())
    if not sign:
        return []
    message = (
        f"lexical tones are ignored ({sign}), so a generated contour wipes them out; "
        "`prosodyio edit` starts from the recording's own pitch"
    )
    return [Diagnostic("lexical-tones", "note", message)]


def _sign_of_tones(phone_set: PhoneSet, phones: Sequence[Phone], text: str, language: str) -> str:
    """What shows that there are lexical tones, in words for the note; "" if nothing does."""
    toned = [phone for phone in phones if phone.tone]
    if toned and len(toned) >= _MIN_TONED_SHARE * sum(phone.is_nucleus for phone in phones):
        return f"as in {quoted(toned[0].name)} at {toned[0].start:.3f} s"
    if phone_set.name in MANDARIN_SIGNS:
        return f"the phone set {phone_set.name} is for Mandarin"
    if language in _TONE_LANGUAGES:
        return f"the language {language} has them"
    if _TONAL_SCRIPT.search(text):
        return "the words are spelt as in a tone language"
    if not _is_chinese(text) or language == "ja" or phone_set.name == "openjtalk":
        return ""
    japanese = any(phone.devoiced or phone.name[:1] in ("ɯ", "ɴ") for phone in phones)
    return "" if japanese else "the words are Chinese"
