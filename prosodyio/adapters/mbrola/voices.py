"""What is known of an MBROLA voice: by its name, and from the list of diphones in its database."""

import os
import re
import struct
from functools import lru_cache
from pathlib import Path

from ...core.files import PathLike

Diphones = frozenset[tuple[str, str]]

# A voice's name is two letters and a number. These letters are not eSpeak NG's language code.
_LANGUAGES = {
    **{"br": "pt-br", "ca": "fr", "cn": "cmn", "cr": "hr", "cz": "cs", "ee": "et", "en": "en-gb"},
    **{"gr": "el", "hb": "he", "hn": "ko", "ic": "is", "in": "hi", "ir": "fa", "jp": "ja"},
    **{"ma": "ms", "mx": "es-419", "nz": "mi", "sw": "sv", "tl": "te", "us": "en", "vz": "es-419"},
}
_OWN_CODES = "af ar de es fr hu id it la lt nl pl pt ro tr"
# As eSpeak NG's voice files list them.
_FEMALE_VOICES = (
    "br2 br4 cz1 de1 de3 de5 de7 es3 fr2 fr4 hb2 hu1 in2 it2 it4 jp2 jp3 ma1 nl3 pl1 pt1 sw2 tl1 "
    "tr2 us1"
)
_MIN_FEMALE_LEVEL_HZ = 180.0
_MAX_INDEX_BYTES = 2**20


def voice_name(voice: PathLike) -> str:
    """The name of a voice, such as `cz1`, from the path of its database or its folder."""
    return os.path.basename(os.path.abspath(voice)).lower()


def language_of_voice(name: str) -> str:
    """The language code for a name such as `cz1`; "" if the name does not tell."""
    found = re.fullmatch(r"([a-z]{2})\d+", name)
    letters = found[1] if found else ""
    return letters if letters in _OWN_CODES.split() else _LANGUAGES.get(letters, "")


def level_of_voice(name: str, stored_hz: float) -> float:
    """A voice's usual F0: that at which it is stored, unless that is too low for a woman."""
    is_female = name in _FEMALE_VOICES.split()
    return max(stored_hz, _MIN_FEMALE_LEVEL_HZ) if is_female else stored_hz


def read_diphones(database: Path) -> Diphones:
    """The diphones that a database can speak; none if its index cannot be read."""
    return _read_diphones(database, database.stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _read_diphones(database: Path, modified_ns: int) -> Diphones:
    """The time of the database is only a part of the cache's key."""
    try:
        with open(database, "rb") as file:
            index = file.read(_MAX_INDEX_BYTES)
        return _parse_index(index) if index.startswith(b"MBROLA") else frozenset()
    except (OSError, ValueError, IndexError, struct.error):
        return frozenset()


def _parse_index(index: bytes) -> Diphones:
    """Recorded diphones come first, until their frames are all counted. The rest are copies.

    A copy of silence between two phones only keeps MBROLA from stopping, and does not count.
    """
    count, frames_left = struct.unpack_from("<hH", index, 11)
    at = 23
    if not frames_left:  # all but the oldest voices have a longer field for it
        (frames_left,), at = struct.unpack_from("<i", index, 15), 27

    def next_diphone() -> tuple[str, str]:
        nonlocal at
        middle = index.index(b"\0", at)
        end = index.index(b"\0", middle + 1)
        names, at = (index[at:middle], index[middle + 1 : end]), end + 1
        return names[0].decode("latin-1"), names[1].decode("latin-1")

    diphones = set()
    for _ in range(count):
        if frames_left > 0:
            diphones.add(next_diphone())
            frames_left -= index[at + 2]
            at += 4
        else:
            original, copy = next_diphone(), next_diphone()
            if original != ("_", "_") or "_" in copy:
                diphones.add(copy)
    return frozenset(diphones)
