"""Phone maps: from a phone set's names to those of an MBROLA voice."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from ...core.diagnostics import note
from ...core.errors import ProsodyError, in_file, listed, quoted
from ...core.files import DATA, PathLike, find_data_file, read_text, table_rows
from ...core.phones.diacritics import NUCLEI
from ...core.phones.sets import PhoneSet
from ...structure.speech import Phone
from .limits import CanDouble
from .nearest import VoicePhones
from .voices import Diphones

_FOLDER = "adapters/mbrola"
Table = dict[str, list[str]]


@dataclass(frozen=True)
class PhoneMap:
    """A table for each phone set; the one under "" serves any. `FROM/coda` applies off onsets.

    With no tables the phones keep their names. `can_double` is what is known of the voice's
    diphones from a phone to itself. With a `voice`, an IPA phone that the tables lack gets the
    voice's nearest, and missing diphones are repaired.
    """

    name: str
    tables: dict[str, Table] | None
    can_double: CanDouble | None = None
    voice: VoicePhones | None = None

    def completed_by(self, diphones: Diphones) -> "PhoneMap":
        """The map for IPA phones, with the voice's own list for all that it does not say."""
        known: dict[str, list[str]] = {}
        for ipa, names in (self.tables or {}).get("ipa", {}).items():
            if len(names) == 1 and "/" not in ipa:
                known.setdefault(names[0], []).append(ipa)
        return replace(self, voice=VoicePhones(diphones, known))

    def covers(self, phone_set: PhoneSet) -> bool:
        """Whether the map was written for this phone set."""
        tables = self.tables or {}
        return bool(tables.get("") or tables.get(phone_set.name))

    def apply(self, phone_set: PhoneSet, phones: Sequence[Phone]) -> list[list[str]]:
        """The voice's phone or phones for each phone; all that are unmapped make one error."""
        # A few plain letters can pass for SAMPA, so another set's table serves if none fits.
        tables = self.tables or {}
        own = tables.get(phone_set.name) or tables.get("ipa", {})
        table = own | tables.get("", {})
        mapped, missing, nearest = [], set(), set()
        before = "_"
        for phone, following in zip(phones, [*phones[1:], None]):
            coda = following is None or following.kind not in NUCLEI
            found = ["_"] if phone.kind == "silence" else _look_up(table, phone, coda)
            if not found and self.voice:
                found = self.voice.names_for(phone.name, before)
                if not self.voice.has(phone.name):
                    nearest.add(f"{phone.name} as {' '.join(found)}")
            if not found:
                missing.add(phone.name)
            elif found == ["_"] and phone.kind != "silence":
                note(
                    "phone-mapped-to-pause",
                    f"the map {self.name} turns {quoted(phone.name)} into a pause",
                )
            mapped.append(found)
            before = found[-1] if found else before
        if missing:
            raise ProsodyError(
                f"the map {self.name} lacks these phones ({phone_set.name}): "
                f"{listed(sorted(missing), 1000)}; add them in a file for --phone-map"
            )
        if nearest:
            note(
                "nearest-phones",
                f"the voice {self.name} lacks phones, and speaks {listed(sorted(nearest), 20)}",
            )
        return mapped


def _look_up(table: Table, phone: Phone, coda: bool) -> list[str]:
    """By the label, then without stress, then without length marks and diacritics."""
    letters = unicodedata.normalize("NFD", phone.name)
    plain = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Lm"))
    label = phone.label.strip()
    for name in (label, phone.name, label.rstrip("012"), plain):
        for key in (f"{name}/coda", name) if coda else (name,):
            if key in table:
                return table[key]
    return []


@cache
def shipped_map(voice: str) -> PhoneMap | None:
    """The map for a voice's name, if one ships."""
    return load_phone_map(voice) if (DATA / _FOLDER / f"{voice}.txt").is_file() else None


def load_phone_map(name: PathLike) -> PhoneMap:
    """A shipped map by its voice's name, or the user's file."""
    path = find_data_file(name, _FOLDER, ".txt", "phone map")
    return _parse(path, read_text(path))


@lru_cache(maxsize=4)  # a folder run asks again for each file
def _parse(path: Path, text: str) -> PhoneMap:
    tables: dict[str, Table] = {}
    section = ""
    can_double: CanDouble | None = None
    with in_file(path):
        for line, fields in table_rows(text):
            if heading := re.fullmatch(r"\[(.+)\]", fields[0]):
                section = heading[1].lower()
            elif len(fields) == 1:
                raise ProsodyError(f"line {line}: write a phone, then the voice's phone or phones")
            elif fields == ["merge", "doubles"]:
                can_double = _cannot_double
            elif fields[0] == "include":
                base = shipped_map(fields[1]) if fields[1].isalnum() else None
                if base is None:
                    raise ProsodyError(f"line {line}: include a shipped map, such as us1 or nl3")
                tables |= {key: dict(table) for key, table in (base.tables or {}).items()}
                can_double = can_double or base.can_double
            else:
                tables.setdefault(section, {})[unicodedata.normalize("NFC", fields[0])] = fields[1:]
    return PhoneMap(path.stem, tables, can_double)


def _cannot_double(phone: str) -> bool:
    return False
