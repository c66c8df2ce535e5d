"""Tells a file's format by its content."""

import re

from ..core.errors import ProsodyError, quoted

_NUMBER = r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_XLABEL_ROW = re.compile(rf"{_NUMBER}\s+-?\d+(\s|$)")
_TIMED_ROW = re.compile(rf"{_NUMBER}\s+{_NUMBER}\s+[^\s(]")
_POINT_ROW = re.compile(rf"{_NUMBER}[\s;,]+{_NUMBER}$")
_PHO_ROW = re.compile(rf"\S++\s++{_NUMBER}(\s|\(|$)")
_ONLY_NUMBERS = re.compile(r"[-+.\d\s(,)]*$")


def detect_binary(data: bytes) -> str | None:
    """The format of a file that must not be decoded as text."""
    if data.startswith(b"ooBinaryFile"):
        return _praat_format(data[13:22].decode("latin-1"))
    if data.startswith(b"EST_File Track") and b"DataType binary" in data[:200]:
        return "est"
    if starts_as_sound(data):
        raise ProsodyError("is a recording; give a label file here, and the recording with --audio")
    return None


def starts_as_sound(data: bytes) -> bool:
    """Whether the first bytes of a file are those of a recording."""
    mpeg = (b"\xff\xfb", b"\xff\xf3", b"\xff\xe3")
    return data.startswith(mpeg) or data.startswith(
        (b"RIFF", b"RF64", b"fLaC", b"FORM", b"OggS", b".snd", b"NIST_1A", b"ID3")
    )


def _praat_format(header: str) -> str:
    if "PitchTier" in header:
        return "pitchtier"
    return "pitch" if "Pitch" in header else "textgrid"


def detect(text: str) -> str | None:
    """The format of a text, judged by its first lines."""
    head = text.lstrip()[:16384]
    if kind := re.match(r"EST_File\s+(\S*)", head):
        return {"utterance": "utt", "Track": "est"}.get(kind[1])
    lines = [line.strip() for line in head.split("\n") if line.strip()]
    if len(head) == 16384 and len(lines) > 1:
        lines.pop()  # it may be cut
    if not lines:
        raise ProsodyError("is empty; check that it was saved whole")
    if re.match(r'(File type\s*=\s*)?"(ooTextFile|Praat chronological)', lines[0]):
        return _praat_format("".join(lines[:2]))
    if re.match(r"!?\{\s*[~!&@=]*\(", head):
        return "notation"
    if head.startswith("(:"):
        raise ProsodyError(
            f"{quoted(lines[0])} is a tune with no times; give it to --tune, beside a label file"
        )
    return _by_rows(lines)


def _by_rows(lines: list[str]) -> str | None:
    from .spreadsheet import find_header

    if header := find_header([line for line in lines[:20] if line[0] != ";"]):
        return header.format
    if "#" in lines:
        above, below = lines[: lines.index("#")], lines[lines.index("#") + 1 :]
        declared = any(line.startswith(("separator", "nfields", "signal")) for line in above)
        if declared or (below and _XLABEL_ROW.match(below[0]) and not _is_pho_row(below[0])):
            tilt = any(re.search(r"ev\.f0|tilt_start_f0", line) for line in below)
            return "tilt" if tilt else "xlabel"
    rows = [line for line in lines if line[0] not in ";#\0"]
    if rows and not all(map(_is_pho_row, rows[:3])):
        if _TIMED_ROW.match(rows[0]):
            return "htk"
        if _POINT_ROW.match(rows[0]):
            return "pitchtier"
    return "pho" if not rows or _PHO_ROW.match(rows[0]) else None


def _is_pho_row(line: str) -> bool:
    """A phone, which may be a digit, and then an odd count of numbers."""
    name, *rest = line.split(None, 1)
    tail = "".join(rest)
    if len(name) > 1 and re.fullmatch(rf"{_NUMBER}[,;]?", name):
        return False
    return bool(_ONLY_NUMBERS.match(tail)) and len(re.sub(r"[(,)]", " ", tail).split()) % 2 == 1
