"""English pronunciations in ARPAbet: from PocketSphinx's dictionary, else from eSpeak NG."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice, product
from pathlib import Path

from ...core.errors import import_extra
from ...structure.cmu import CmuDictionary, dictionary_at
from ...structure.espeak import pronounce
from ...structure.language import bare

Pronunciation = tuple[str, ...]

# eSpeak's American phones. Its other symbols are runs of these, or marks of length and stress.
_PAIRS = (
    "aɪ=AY aʊ=AW eɪ=EY oʊ=OW əʊ=OW ɔɪ=OY tʃ=CH dʒ=JH n̩=AH+N l̩=AH+L m̩=AH+M "
    "a=AE æ=AE ɑ=AA ɒ=AA ɔ=AO o=AO ɐ=AH ə=AH ʌ=AH e=EH ɛ=EH ɜ=ER ɚ=ER ɪ=IH ᵻ=IH i=IY ʊ=UH u=UW "
    "b=B d=D ð=DH f=F ɡ=G g=G h=HH j=Y k=K x=K ç=HH l=L ɬ=L m=M n=N ŋ=NG p=P ɹ=R r=R s=S ʃ=SH "
    "t=T ɾ=T ʔ=T θ=TH v=V w=W z=Z ʒ=ZH"
)
_ARPABET = {ipa: names.split("+") for ipa, names in (pair.split("=") for pair in _PAIRS.split())}
_SYMBOL = re.compile("|".join(_ARPABET))
_MOST_VARIANTS = 6
_CURRENCIES = {"$": "dollar", "£": "pound", "€": "euro"}


def arpabet_of(phone: str) -> list[str]:
    """The ARPAbet phones, without stress, that stand for one of eSpeak's."""
    return [name for symbol in _SYMBOL.findall(phone) for name in _ARPABET[symbol]]


def pronunciations(words: Iterable[str]) -> dict[str, list[Pronunciation]]:
    """The ways to say each word, which are none for a word that nobody can say."""
    found = {word: _looked_up(word) for word in words}
    readings = {word: _readings(word) for word in lacking(found)}
    said = pronounce([reading for own in readings.values() for reading in own], "en")
    for word, own in readings.items():
        spelt = (tuple(name for phone in said[r] for name in arpabet_of(phone)) for r in own)
        found[word] = list(dict.fromkeys(filter(None, spelt)))
    return found


def lacking(words: Iterable[str]) -> list[str]:
    """The words that the dictionary does not have."""
    return [word for word in words if not _looked_up(word)]


def _looked_up(word: str) -> list[Pronunciation]:
    """By the whole word, or else by its parts, as in "rifle-shot"."""
    plain = "".join(
        c for c in unicodedata.normalize("NFD", bare(word)) if c.isascii() or c.isalnum()
    )
    entries = _dictionary()
    if re.fullmatch(r"\W*([A-Za-z]\.){2,}\W*", word):  # U.S. is not "us"
        parts = [f"{letter}." for letter in plain.split(".")]
    else:
        parts = [plain] if plain in entries else plain.replace("—", "-").split("-")
    variants = product(*(entries.get(part, []) for part in parts))
    return [tuple(" ".join(variant).split()) for variant in islice(variants, _MOST_VARIANTS)]


def _readings(word: str) -> Sequence[str]:
    """What eSpeak is asked to say: the word, and other ways to read 1984, 120, $5 or 5-7."""
    readings = [word]
    if year := re.fullmatch(r"(1[1-9]|20)(0?)([1-9]\d?s?)", bare(word)):
        century, zero, rest = year.groups()
        if len(zero + rest.rstrip("s")) == 2:
            readings.append(f"{century} {'oh' if zero else ''} {rest}")
    if number := re.fullmatch(r"(\d+)(\d\d)", bare(word).replace(",", "")):
        hundreds, rest = number.groups()
        if int(rest):
            readings.append(f"{hundreds}00 and {int(rest)}")
    if money := re.fullmatch(r"([$£€])([\d,]+)(?:\.(\d\d))?", bare(word)):
        sign, amount, cents = money.groups(default="")
        readings += [f"{amount} {_CURRENCIES[sign]}{plural} {cents}" for plural in ("s", "")]
        if cents:
            readings += [f"{amount} {cents}", f"{amount} {_CURRENCIES[sign]}s and {cents} cents"]
    if span := re.fullmatch(r"(\d+)[-–](\d+)", bare(word)):
        readings += [f"{span[1]} to {span[2]}", f"{span[1]} {span[2]}"]
    return readings


def _dictionary() -> CmuDictionary:
    sphinx = import_extra("pocketsphinx", "align", "aligning English")
    return dictionary_at(Path(sphinx.get_model_path("en-us/cmudict-en-us.dict")))
