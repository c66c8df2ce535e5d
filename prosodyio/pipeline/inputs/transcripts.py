"""The words of a recording's text, and its language."""

import os
import re
import unicodedata
from collections.abc import Sequence

from ...audio.alignment.sphinx import out_of_vocabulary
from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, listed, quoted
from ...structure.language import UNKNOWN, guess_language, is_language_file, load_language

_REMARK = re.compile(r"\[[^\[\]]*\]|<[^<>]*>|\{[^{}]*\}")
_SPEAKER = re.compile(r"^\s*([A-Z][A-Z_]+\d*:)", re.MULTILINE)
# Punctuation that joins two words, for want of a space. That in 3,5 or U.S. does not.
_UNSPACED_MARK = re.compile(
    r"""(?<=[^\W\d])[”"»)]*([,;:!?…—]|--|\.\.\.)+(?=[“"«(]?\w)|(?<=[a-z]{3})\.(?=[A-Z])"""
)
_SPOKEN_SIGNS = "&%#@§"
_OPENING = ("Ps", "Pi")  # Unicode's categories of opening brackets and quotes
# Chinese has no spaces, and eSpeak reads it a character at a time. Japanese is cut at its marks.
_HAN = re.compile(r"(?=[\u3400-\u9fff])")
_WIDE_MARK = re.compile(r"(?<=[、。，！？；：])")
_ENGLISH_SHARE = 0.9  # of a text's words that the dictionary must have, to take it for English


def words_in(text: str, voice: str = "") -> list[str]:
    """The words of a text, each with the punctuation around it."""
    if not text.isupper():
        text = _SPEAKER.sub(r"[\1]", text)
    text = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    text = unicodedata.normalize("NFC", text).replace("\ufeff", "")
    if remarks := _REMARK.findall(text):
        note("remarks-dropped", f"took these for remarks, not for words: {listed(remarks, 3)}")
        text = _REMARK.sub(" ", text)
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


def language_of(words: Sequence[str]) -> str:
    """The code of a text's language, for a user who named none."""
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
