"""What eSpeak NG can read and what it writes: scripts, stress marks, and its own phone names."""

import re
import unicodedata

from ...core.diagnostics import warn
from ...core.errors import quoted
from ..language import Language
from ..stress.written import CYRILLIC_VOWELS, is_vowel_letter, read_stress_mark
from .client import run_espeak

# For these scripts, every voice turns to a language that can read them.
_COMMON_SCRIPTS = (
    "LATIN ARMENIAN GEORGIAN HANGUL DEVANAGARI BENGALI GURMUKHI GUJARATI TAMIL KANNADA MALAYALAM "
    "SINHALA"
)
# The others are read by these voices only. Any other names each letter, or says "Chinese letter".
_READERS = {
    "CYRILLIC": "ba be bg bs cv hr ka kk ky lfn lv mk mn nog ru sl sr tt uk uz",
    "ARABIC": "ar fa sd ug ur",
    "HEBREW": "he",
    "CJK": "cmn hak yue zh",
    "HIRAGANA": "ja",
    "KATAKANA": "ja",
    "THAI": "th",
    "MYANMAR": "my shn",
    "ETHIOPIC": "am ti",
    "ORIYA": "or",
    "TELUGU": "te",
    "CHEROKEE": "chr",
}
_WITHOUT_GREEK = ("bs", "en", "hr", "mk", "sr")

_CYRILLIC_WORD = re.compile("[\u0400-\u04ff+\u0301]+")
_VOWEL_CODE = re.compile(r"[',%=]*(?!@-)([aeiouyAEIOUVY@&038].*)")

# What eSpeak NG leaves untranslated among its IPA. A hyphen marks a vowel that may be elided.
_IPA_OF = {
    **{"??": "ʊ", "ts.": "ʈʂ", "s.": "ʂ", "z.": "ʐ", "r.": "ɽ", "i.": "ɨ", "n^": "ɲ", 'u"': "ʉ"},
    **dict(zip("?ASZNXεΦ:`[#", "ʔɑʃʒŋχɛɸːʼ\u032a\u0325")),
    **dict.fromkeys('-."^', ""),
}
_UNTRANSLATED = re.compile("|".join(map(re.escape, _IPA_OF)))


def as_ipa(phone: str) -> str:
    """A phone that eSpeak NG reports, in IPA alone."""
    if phone == "ʲ":
        return "j"
    return _UNTRANSLATED.sub(lambda found: _IPA_OF[found[0]], phone) or phone


def script_of(character: str) -> str:
    """The script of a letter, such as "LATIN"; "" for any other character."""
    letter = unicodedata.normalize("NFKC", character)[0]
    if unicodedata.category(letter) not in ("Lu", "Ll", "Lt", "Lo"):
        return ""
    return unicodedata.name(letter, "").partition(" ")[0]


def unreadable_letters(word: str, voice: str) -> set[str]:
    """Those of a word that a voice cannot read. A lone Greek letter is rightly read by its name."""
    language = voice.partition("-")[0]
    readable = {"", *_COMMON_SCRIPTS.split()}
    readable.update(script for script, codes in _READERS.items() if language in codes.split())
    scripts = [script_of(character) for character in word]
    if language not in _WITHOUT_GREEK or scripts.count("GREEK") == 1:
        readable.add("GREEK")
    return {character for character, script in zip(word, scripts) if script not in readable}


def without_plus_marks(text: str) -> str:
    """A text without the + that marks the stress of a Cyrillic vowel, as in `зам+ок`."""
    return re.sub(rf"(?i)\+(?=[{CYRILLIC_VOWELS}ъ])", "", text)


def with_marked_stress(texts: list[str], voice: str) -> list[str]:
    """The texts with each Cyrillic word whose stress is marked given in eSpeak's phoneme codes.

    The marks are those of `read_stress_mark`. eSpeak NG heeds none of them but ё.
    """
    language = Language(voice=voice)
    marked = {}  # under the word as it is written: its letters, and the index of the vowel
    for word in _CYRILLIC_WORD.findall(" ".join(texts)):
        letters, at = read_stress_mark(word, language)
        if at is not None and letters != word:
            marked[word] = letters.lower(), at
    if not marked:
        return texts
    # Stressed, a vowel has the quality that it has in its syllable alone.
    asked = [part for word, at in marked.values() for part in (word, _syllable(word, at))]
    codes = run_espeak(voice, "placing stress", {"words": asked, "codes": True})["words"]
    spoken = {}
    for (written, (word, at)), whole, alone in zip(marked.items(), codes[::2], codes[1::2]):
        stressed = [n == at for n, letter in enumerate(word) if is_vowel_letter(letter, language)]
        spoken[written] = _restressed(whole, alone, stressed, voice) or word
        if spoken[written] == word:
            warn("stress-mark-not-obeyed", f"the stress mark in {quoted(written)} is not obeyed")
    return [_CYRILLIC_WORD.sub(lambda word: spoken.get(word[0], word[0]), text) for text in texts]


def _syllable(word: str, at: int) -> str:
    """A vowel between consonants, so that it is not read as the name of a letter."""
    before = word[at - 1] if at and word[at - 1] not in CYRILLIC_VOWELS + "ьъй" else "м"
    return f"{before}{word[at]}т"


def _restressed(whole: list[str], alone: list[str], stressed: list[bool], voice: str) -> str:
    """A word's codes, stressed on the vowel that is flagged; "" if they have other vowels."""
    places = [at for at, code in enumerate(whole) if _VOWEL_CODE.fullmatch(code)]
    full = [found[1] for code in alone if (found := _VOWEL_CODE.fullmatch(code))]
    if len(places) != len(stressed):
        return ""
    codes, place = [code.lstrip("',%=") for code in whole], places[stressed.index(True)]
    vowel = full[0] if len(full) == 1 else codes[place]
    if voice.startswith("ru"):  # an o that has lost its stress is reduced
        codes = ["V" if code == "o" else code for code in codes]
    codes[place] = f"'{vowel}"
    return f"[[{'|'.join(codes)}]]"
