"""Tells whether an utterance is in a tone language, whose tones no model keeps."""

from collections.abc import Sequence

from ..core.errors import quoted
from ..core.inventories import MANDARIN_SIGNS
from ..core.patterns import lazy_pattern
from ..core.phones import PhoneSet
from .speech import Phone

_TONE_LANGUAGES = frozenset(
    ["zh", "cmn", "yue", "hak", "nan", "vi", "th", "lo", "my", "shn", "yo", "ig", "ha"]
)
_HAN, _KANA = lazy_pattern("[\u4e00-\u9fff]"), lazy_pattern("[\u3040-\u30ff]")
_PINYIN = lazy_pattern(r"\b([bcdfghj-np-tw-z]{0,2}[aeiouvü]{1,3}(n|ng|r)?[1-5])+\b")
# Thai, Lao, Burmese, and the letters with which Vietnamese writes its tones.
_TONAL_SCRIPT = lazy_pattern("[\u0e00-\u0eff\u1000-\u109f\u1ea0-\u1ef9]")
_FEWEST_TONES = 0.2  # the share of the nuclei that must have a tone


def is_chinese(text: str) -> bool:
    """Whether words are in Chinese characters with no Japanese kana, or mostly in pinyin."""
    if not text.isascii() and _HAN.search(text):
        return not _KANA.search(text)
    return any(digit in text for digit in "12345") and (
        len(_PINYIN.findall(text)) > len(text.split()) / 2
    )


def tone_note(phone_set: PhoneSet, phones: Sequence[Phone], text: str, language: str | None) -> str:
    """What a user has to know if there are lexical tones; `text` is that of the words."""
    sign = _sign(phone_set, phones, text, (language or "").partition("-")[0].lower())
    return sign and (
        f"lexical tones are ignored ({sign}), so a generated contour wipes them out; "
        "`prosodyio edit` starts from the recording's own pitch"
    )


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
