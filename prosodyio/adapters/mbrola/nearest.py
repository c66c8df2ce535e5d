"""The nearest phone that an MBROLA voice has, on the assumption that its names are SAMPA."""

import heapq
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from .voices import Diphones

_IPA_OF_SAMPA = {
    **dict(zip("AEIOUYVQ{}&@1236789M", "ɑɛɪɔʊʏʌɒæʉɶəɨøɜɐɤɵœɯ")),
    **dict(zip("BCDFGHJLNPRSTWXZ45?g", "βçðɱɣɥɲʎŋʋʁʃθʍχʒɾɫʔɡ")),
    **{":": "ː", "~": "\u0303", "=": "\u0329", "_h": "ʰ", "'": "ʲ", "_j": "ʲ"},
    **{"r\\": "ɹ", "R\\": "ʀ", "h\\": "ɦ", "J\\": "ɟ", "j\\": "ʝ", "s\\": "ɕ", "z\\": "ʑ"},
    **{"S'": "ɕ", "Z'": "ʑ", "s'": "ɕ", "z'": "ʑ", "n'": "ɲ", "s`": "ʂ", "z`": "ʐ"},
    **{"jj": "ʝ", "rr": "r", "r=": "ɚ", "9y": "œy", "nj": "ɲ", "tj": "c", "dj": "ɟ"},
}
_SAMPA_SYMBOL = re.compile("|".join(map(re.escape, sorted(_IPA_OF_SAMPA, key=len, reverse=True))))

# Each phone, and those that can stand for it, the best first. Others are reached through these.
_STAND_INS = """
    i ɪ j e;  ɪ i e;  e ɛ ɪ;  ɛ e æ;  æ a ɛ;  a ɑ ɐ æ;  ɑ a ɒ;  ɒ ɔ ɑ;  ɔ o ɒ;  o ɔ ʊ;  ʊ u o
    u ʊ w o;  y ʏ i;  ʏ y ɪ;  ø œ e;  œ ø ɛ;  ɶ œ a;  ə e ɐ;  ɐ a ə;  ʌ a ɐ;  ɜ ə ɛ;  ɝ ɚ ɜ;  ɚ ə
    ɞ œ;  ɘ ə;  ɵ ø o;  ɨ ɪ i;  ᵻ ɪ;  ʉ u y;  ɯ u ɨ;  ɤ ə o
    j i ʝ;  w u ʋ v;  ɥ y w;  ɰ w ɣ;  ʋ v w;  ʍ w;  l ɫ r;  ɫ l;  ɭ l;  ʎ l j;  ʟ l;  ɺ ɾ
    r ɾ ʀ ʁ ɹ l;  ɾ r;  ɹ ɾ r;  ɻ ɹ;  ɽ ɾ;  ʀ ʁ r;  ʁ ʀ r;  ʙ b
    m n;  n m;  ɱ m;  ŋ n;  ɲ n;  ɳ n;  ɴ ŋ
    p b;  b p β;  t d;  d t ð;  k ɡ;  ɡ k ɣ;  c t k;  ɟ d ɡ;  ʈ t;  ɖ d;  q k;  ɢ ɡ
    ɓ b;  ɗ d;  ʄ ɟ;  ɠ ɡ
    f v ɸ p;  v ʋ β b f;  ɸ f;  β b v;  θ s t;  ð d z;  s z ʃ;  z s ʒ;  ʃ s ʒ;  ʒ ʃ z;  ʂ ʃ;  ʐ ʒ
    ɕ ʃ;  ʑ ʒ;  ç x ʃ;  ʝ j;  x χ h k;  χ x;  ɣ ɡ x;  h ɦ x;  ɦ h;  ħ h;  ʕ ɦ;  ɧ ʃ;  ɬ l;  ɮ l
    ts tʃ s;  dz ts z;  tʃ ʃ ts;  dʒ tʃ ʒ;  tɕ tʃ;  dʑ dʒ;  ʈʂ tʃ;  ɖʐ dʒ
"""
_NEIGHBOURS = {row.split()[0]: row.split()[1:] for row in re.split("[;\n]", _STAND_INS.strip())}
_LIGATURES = str.maketrans(
    {"ʦ": "ts", "ʧ": "tʃ", "ʨ": "tɕ", "ʣ": "dz", "ʤ": "dʒ", "ʥ": "dʑ", "g": "ɡ", "\u0361": ""}
)

# Distances, where 1 is that from a phone to its best stand-in.
_PER_RANK = 0.3  # that each later stand-in adds
_OTHER_LENGTH = 0.4
_OTHER_MARK = 0.95  # for each other diacritic that only one of the two has
_MAX_FOR_WHOLE = 1.0  # an affricate with no stand-in so near is spoken as its parts


class VoicePhones:
    """The phones of a voice with their sounds in IPA, and its `diphones`.

    `known` has the sounds that a phone map gives each name. Where the sound that the name has in
    SAMPA is not among them, the first counts.
    """

    def __init__(self, diphones: Diphones, known: Mapping[str, Sequence[str]]) -> None:
        self.diphones = diphones
        names = sorted({name for diphone in diphones for name in diphone} - {"_"})
        sounds = {name: _from_sampa(name) for name in names}
        if "rr" in sounds and "r" in sounds:  # as in Spanish
            sounds["r"] = "ɾ"
        for name in sounds.keys() & known.keys():
            if sounds[name] not in known[name]:
                sounds[name] = known[name][0]
        self.sounds = {name: _normal(sound) for name, sound in sounds.items()}

    def names_for(self, ipa: str, before: str = "_") -> list[str]:
        """The nearest phone; or several, for a diphthong or an affricate that the voice lacks.

        A lone diacritic, which eSpeak NG may report as a phone, prolongs the name `before` it.
        """
        sound = _normal(ipa)
        letters = _letters(sound)
        if not letters:
            return [before]
        distance, name = min(self.near(sound), default=(0.0, ""))
        if len(letters) > 1 and (not name or distance > _MAX_FOR_WHOLE):
            parts = [self.names_for(letter) for letter in dict.fromkeys(letters)]
            if not name or all(map(self._has_letter, letters)):
                return [name for part in parts for name in part if name != "_"]
        if name:
            return [name]
        return ["_"] if letters == "ʔ" else []

    def has(self, ipa: str) -> bool:
        """Whether the voice has this very sound, if only with another length, or in its parts."""
        letters = _letters(_normal(ipa))
        return self._has_letter(letters) or all(map(self._has_letter, letters))

    def _has_letter(self, letters: str) -> bool:
        return any(_letters(sound) == letters for sound in self.sounds.values())

    def near(self, sound: str) -> Iterator[tuple[float, str]]:
        """The distance and the name of each phone that could stand for a sound."""
        distances = _distances_from(_letters(sound))
        for name, own in self.sounds.items():
            if _letters(own) in distances:
                marks = set(_marks(own)) ^ set(_marks(sound))
                by_marks = sum(_OTHER_LENGTH if mark == "ː" else _OTHER_MARK for mark in marks)
                yield distances[_letters(own)] + by_marks, name


def _from_sampa(name: str) -> str:
    return _SAMPA_SYMBOL.sub(lambda symbol: _IPA_OF_SAMPA[symbol[0]], name)


def _normal(ipa: str) -> str:
    """With its diacritics apart, and without the number of a tone."""
    apart = unicodedata.normalize("NFD", ipa).replace("c\u0327", "ç").translate(_LIGATURES)
    return apart.rstrip("0123456789") or apart


def _is_mark(character: str) -> bool:
    return unicodedata.category(character) in ("Mn", "Lm", "Sk")


@cache
def _letters(sound: str) -> str:
    return "".join(character for character in sound if not _is_mark(character))


def _marks(sound: str) -> str:
    return "".join(filter(_is_mark, sound))


@cache
def _distances_from(letters: str) -> dict[str, float]:
    """The length of the shortest chain of stand-ins to each phone, by Dijkstra's algorithm."""
    distances: dict[str, float] = {}
    queue = [(0.0, letters)]
    while queue:
        distance, phone = heapq.heappop(queue)
        if phone not in distances:
            distances[phone] = distance
            for rank, other in enumerate(_NEIGHBOURS.get(phone, ())):
                heapq.heappush(queue, (distance + 1 + _PER_RANK * rank, other))
    return distances
