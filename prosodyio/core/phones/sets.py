"""Phone sets: which labels are vowels, which are voiced, and which are silence."""

import os
import re
from collections.abc import Collection, Iterable
from functools import cache, cached_property

from ..errors import ProsodyError, UsageError, in_file, listed, quoted
from ..files import read_text, table_rows
from . import diacritics, inventories
from .diacritics import LISTED, Match, Sound, Spelling
from .inventories import INVENTORIES, MANDARIN_SIGNS, VARIANT_SYMBOLS, VOICE_SETS
from .pauses import UNKNOWN_SPEECH, has_positions, is_silence, is_silent_phone, without_position

KINDS = ("vowel", "reduced", "devoiced", "approximant", "nasal", "voiced", "unvoiced", "silence")
_SPELLINGS: dict[str, Spelling] = {
    "sampa": diacritics.sampa,
    "sppas-cmn": diacritics.sampa,
    "ipa": diacritics.ipa,
    "arpabet": diacritics.arpabet,
    "pinyin": diacritics.pinyin,
    "openjtalk": diacritics.exact,
    "globalphone-fr": diacritics.exact,
}
_ALWAYS_TRIED = [name for name in INVENTORIES if not name.startswith("sampa-")]
_MANDARIN_COST = 0.05  # added to a set for Mandarin when nothing points to that language


class PhoneSet:
    """A table of phones, with the rule by which its alphabet adds stress and diacritics.

    `codas`, unless empty, are its only consonants that need no vowel after them, and `compounds`
    are the runs of vowels that make one nucleus. With `positions`, the phones end in Kaldi's
    _B, _I, _E or _S.
    """

    def __init__(
        self,
        name: str,
        kinds: dict[str, str],
        spelling: Spelling | None = None,
        *,
        positions: bool = False,
    ) -> None:
        self._positions = positions
        self.name, self.kinds, self._spelling = name, kinds, spelling or diacritics.plain
        self.codas = inventories.CODAS.get(name, "").split()
        compounds = inventories.COMPOUND_NUCLEI.get(name, "").split()
        self.compounds = {tuple(compound.split("+")) for compound in compounds}
        self._closing = inventories.OWN_CLOSING_NASALS.get(name, inventories.CLOSING_NASALS).split()
        self._known: dict[str, Match] = {}
        self._cost_of = cache(lambda label: self.match(label).cost)

    @cached_property
    def with_positions(self) -> "PhoneSet":
        """The same set, for phones that end in Kaldi's marks."""
        return PhoneSet(self.name, self.kinds, self._spelling, positions=True)

    def sound(self, label: str) -> Sound:
        """The meaning of a label."""
        return self.match(label).sound

    def match(self, label: str) -> Match:
        """The meaning of a label, and its cost under this set."""
        if label not in self._known:
            sound, doubt = self._look_up(label.strip())
            if sound.kind == "nasal" and sound.name in self._closing:
                sound = sound._replace(closing=True)
            self._known[label] = Match(sound, doubt)
        return self._known[label]

    def spoken_sound(self, label: str) -> Sound:
        """The meaning of a label that could be a noise, where it is known to be speech."""
        return self._spelling(without_position(label.strip()), self.kinds).sound

    def _look_up(self, label: str) -> Match:
        if self._positions and label not in self.kinds:
            label = without_position(label)
        if label in self.kinds:
            return diacritics.exact(label, self.kinds)
        if is_silent_phone(label):
            return Match(Sound(label, "silence"), LISTED)
        if label.lower() in UNKNOWN_SPEECH:
            return Match(Sound(label.lower(), "reduced"), LISTED)
        return self._spelling(label, self.kinds)

    def fit(self, labels: Iterable[str]) -> tuple[int, int]:
        """How many labels the set can read, and how many of them stand in its table."""
        matches = [self.match(label) for label in labels]
        read = sum(sound.kind != "unknown" for sound, _ in matches)
        return read, sum(doubt == LISTED or sound.name in self.kinds for sound, doubt in matches)

    def cost(self, labels: Collection[str]) -> float:
        """The mean cost of the labels: 0 if all stand in the table, 1 if none can be read."""
        return sum(map(self._cost_of, labels)) / max(len(labels), 1)

    def lists_all(self, labels: Iterable[str]) -> bool:
        """Whether every label costs nothing. Unlike `cost`, it stops at the first that does."""
        return not any(map(self._cost_of, labels))


@cache
def _shipped(name: str) -> PhoneSet:
    family = "sampa" if name.startswith("sampa-") else name
    kinds = {
        phone: kind
        for table in (INVENTORIES[family], INVENTORIES[name])
        for kind, phones in table.items()
        for phone in phones.split()
    }
    return PhoneSet(name, kinds, _SPELLINGS.get(family))


def load_phone_set(name: str) -> PhoneSet:
    """A shipped set, by its name or an MBROLA voice's, or the user's table at that path."""
    key = VOICE_SETS.get(name.lower(), name.lower())
    if key in INVENTORIES:
        return _shipped(key)
    if not os.path.isfile(name):
        raise UsageError(
            f"no phone set {quoted(name)}; give the path of a table or one of: "
            + listed(INVENTORIES)
        )
    kinds = {}
    with in_file(name):
        for line, fields in table_rows(read_text(name)):
            if len(fields) == 2 and fields[1].lower() in KINDS:
                kinds[fields[0]] = fields[1].lower()
            elif kinds or fields[0].lower() != "phone":
                raise ProsodyError(f"line {line}: write a phone, then one of: {listed(KINDS)}")
    return PhoneSet(name, kinds)


def candidates(
    labels: Iterable[str], *, chinese: bool = False, flawless: bool = False
) -> list[tuple[float, PhoneSet]]:
    """The shipped sets, each with the mean cost of the labels under it, the cheapest first.

    Among equals, a set whose characteristic symbols occur comes first. `chinese` says that the
    words are in Chinese. With `flawless`, only the sets of cost 0 are given.
    """
    distinct = {label for label in labels if not is_silence(label)}
    suggested = _suggested_sets(distinct, chinese)
    others = [name for name in _ALWAYS_TRIED if name not in suggested]
    positions = has_positions(distinct)
    found = []
    for name in (*suggested, *others):
        prior_cost = _MANDARIN_COST if name in MANDARIN_SIGNS and name in others else 0.0
        phone_set = _shipped(name).with_positions if positions else _shipped(name)
        if not flawless:
            found.append((round(phone_set.cost(distinct) + prior_cost, 6), phone_set))
        elif not prior_cost and phone_set.lists_all(distinct):
            found.append((0.0, phone_set))
    return sorted(found, key=lambda candidate: candidate[0])


def _suggested_sets(labels: Iterable[str], chinese: bool) -> list[str]:
    """The names of the sets whose characteristic symbols occur among the labels."""
    plain = {without_position(label.strip()) for label in labels}
    names = [] if "".join(plain).isascii() else ["ipa"]
    for name, symbols in VARIANT_SYMBOLS.items():
        if len(plain & set(symbols.split())) >= 2:
            names.append(name)
    for name, pattern in MANDARIN_SIGNS.items():
        if chinese or any(map(re.compile(pattern).fullmatch, plain)):
            names.append(name)
    return names


def detect_phone_set(labels: Iterable[str]) -> PhoneSet:
    """The shipped set that reads the labels best, whatever their order and their words."""
    return candidates(labels)[0][1]
