"""The words of a recording's text, and its language."""

import os
import re
import unicodedata
from collections.abc import Sequence

from ...audio.alignment.sphinx import out_of_vocabulary
from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, quoted
from ...structure.espeak.spelling import with_marked_stress
from ...structure.language import UNKNOWN, guess_language, is_language_file, load_language
from ...structure.stress.written import CYRILLIC_VOWELS
from .annotations import without_prosodic_marks, without_remarks

# Punctuation that joins two words, for want of a space. That in 3,5 or U.S. does not.
_UNSPACED_MARK = re.compile(
    r"""(?<=[^\W\d])[”"»)]*([,;:!?…—]|--|\.\.\.)+(?=[“"«(]?\w)|(?<=[a-z]{3})\.(?=[A-Z])"""
)
_SLASH_IN_WORD = re.compile(r"(?<=[^\W\d]{2})/(?=[^\W\d]{2})")  # as in and/or
_VOWEL = f"[aeiouy{CYRILLIC_VOWELS}ъ]"
_STRESS_SIGN = re.compile(rf"(?i)[ˈˌ]|\+(?={_VOWEL})|(?<=[^\W\d]{_VOWEL})\+(?![+\d])")
_SPOKEN_SIGNS = "&%#@§"
_OPENING = ("Ps", "Pi")  # Unicode's categories of opening brackets and quotes
# Chinese has no spaces, and eSpeak reads it a character at a time. Japanese is cut at its marks.
_HAN = re.compile(r"(?=[\u3400-\u9fff])")
_WIDE_MARK = re.compile(r"(?<=[、。，！？；：])")
_ENGLISH_SHARE = 0.9  # of a text's words that the dictionary must have, to take it for English


def printable(text: str) -> str:
    """A text in composed form, with no control characters but newlines and tabs."""
    text = "\n".join(text.replace("\ufeff", "").splitlines())
    kept = (c if c in "\n\t" or unicodedata.category(c) not in ("Cc", "Cs") else " " for c in text)
    return unicodedata.normalize("NFC", "".join(kept))


def words_in(text: str, voice: str = "") -> list[str]:
    """The words of a text, each with the punctuation around it."""
    text = without_prosodic_marks(without_remarks(printable(text)))
    text = _WIDE_MARK.sub(" ", re.sub(r"[\[\]]", " ", text))
    text = _UNSPACED_MARK.sub(r"\g<0> ", text)
    if voice.partition("-")[0] in ("zh", "cmn", "yue", "hak"):
        text = _HAN.sub(" ", text)
    words, waiting = [], ""
    for token in text.split():
        if any(_is_spoken(character) for character in token):
            words.append(waiting + token)
            waiting = ""
        elif not words or token in "¿¡" or unicodedata.category(token[0]) in _OPENING:
            waiting += f"{token} "
        else:
            words[-1] += f" {token}"
    return words


def _is_spoken(character: str) -> bool:
    category = unicodedata.category(character)
    return character.isalnum() or character in _SPOKEN_SIGNS or category in ("Sc", "Sm")


def as_spoken(words: Sequence[str], voice: str) -> list[str]:
    """The words as the aligners are given them, so that no stress mark or slash is read out."""
    words = with_marked_stress([_SLASH_IN_WORD.sub(" ", word) for word in words], voice)
    return [word if "[[" in word else without_stress_signs(word) for word in words]


def without_stress_signs(word: str) -> str:
    """A word without the + or ˈ that marks its stress. An accent on a vowel stays."""
    return _STRESS_SIGN.sub("", word)


def language_of(words: Sequence[str]) -> str:
    """The code of a text's language, for a user who named none."""
    words = [without_stress_signs(word) for word in words]
    language, good = guess_language(words)
    spelt = [word for word in words if any(map(str.isalpha, word))]
    name = language.name
    if not good and len(out_of_vocabulary(spelt)) <= (1 - _ENGLISH_SHARE) * len(spelt):
        name = "en"
    if name == UNKNOWN:
        raise ProsodyError(
            f"cannot tell the language of {quoted(' '.join(words))}; name it, as in --language nl"
        )
    note("language-guessed", f"guessed that the language is {name}; --language names another")
    return name


def voice_of(language: str) -> str:
    """eSpeak's code for a language. A file that names none must itself be named after one."""
    voice = load_language(language).voice
    if is_language_file(language):
        voice = voice or os.path.splitext(os.path.basename(language))[0].lower()
    if not voice:
        raise UsageError("aligning needs a language; name one, as in --language nl")
    return voice
