"""Tells a file's format by its content."""

import re

from ..core.errors import ProsodyError, quoted
from ..core.files import clean

_NUMBER = r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_XLABEL_ROW = re.compile(rf"{_NUMBER}\s+-?\d+(\s|$)")
_TIMED_ROW = re.compile(rf"{_NUMBER}\s+{_NUMBER}\s+[^\s(]")
_POINT_ROW = re.compile(rf"{_NUMBER}[\s;,]+{_NUMBER}$")
_PHO_ROW = re.compile(rf"\S++\s++{_NUMBER}(\s|\(|$)")
_ONLY_NUMBERS = re.compile(r"[-+.\d\s(,)]*$")
_CTM_ROW = re.compile(rf"\S++\s++\S++\s++({_NUMBER}\s++{_NUMBER})\s++\S++(\s++\S++){{0,3}}$")
_CUE_TIMES = re.compile(r"\d++:\d[\d:.,]*+\s*+-+>")
_FULL_CONTEXT = re.compile(r"[^\s^]++\^[^\s-]++-[^\s+]++\+[^\s=]++=")
# How the files start that name their own format, and JSON, XML, tunes and Gussenhoven's notation.
_MARKED = re.compile(
    r'EST_File|(File type\s*=\s*)?"(ooTextFile|Praat chronological)|ooBinaryFile|WEBVTT|#!MLF!#'
    r'|\{\s*["}]|\[\s*[{\[\]]|<[?!]|<ANNOTATION_DOCUMENT|!?\{\s*[~!&@=]*\(|\(:'
)
_HEAD = 16384  # characters by which a text is judged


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
    head = text.lstrip()[:_HEAD]
    if kind := re.match(r"EST_File\s+(\S*)", head):
        return {"utterance": "utt", "Track": "est"}.get(kind[1])
    lines = _whole_lines(head)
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


def _whole_lines(head: str) -> list[str]:
    lines = [line.strip() for line in head.split("\n") if line.strip()]
    if len(head) == _HEAD and len(lines) > 1:
        lines.pop()  # it may be cut
    return lines


def is_transcript(text: str) -> bool:
    """Whether a text is plain running text with no times, and so in none of the label formats."""
    head = clean(text[: 2 * _HEAD]).lstrip()[:_HEAD]
    lines = _whole_lines(head)
    if _MARKED.match(head) or "\0" in head or any(map(_CUE_TIMES.match, lines)):
        return False
    if "#" in lines or _is_table(lines):
        return False
    rows = [line for line in lines if line[0] not in ";#"]
    if not any(character.isalnum() for row in rows for character in row):
        return False
    if len(lines) == 1 and _only_starts_with_numbers(lines[0]):
        return True
    return sum(map(_is_label_row, rows)) < len(rows) / 2


def _is_table(lines: list[str]) -> bool:
    """Headings with numbers below them, or lines that one delimiter cuts into as many cells."""
    from .spreadsheet import find_header

    if header := find_header(lines):
        below = lines[header.line + 1 :][:3]
        if all(re.search(r"\d", line) for line in below) and (below or header.delimiter != " "):
            return True
    for delimiter in (r"[,;|](?! )", r"\t"):
        counts = {len(re.findall(delimiter, line.rstrip(",;"))) for line in lines}
        if len(lines) > 1 and len(counts) == 1 and min(counts) > 1:
            return True
    return False


def _only_starts_with_numbers(line: str) -> bool:
    """Whether a lone line is such as `10 20 dollar bills` or `3 1 4 1`, whose numbers are said."""
    fields = line.split(" ")
    if all(len(field) == 1 and field.isdecimal() for field in fields):
        return True
    counts = len(fields) > 3 and fields[0].isdecimal() and fields[1].isdecimal()
    return counts and fields[0] != "0" and len(fields[1]) < 5 and not _is_pho_row(line)


def _is_label_row(line: str) -> bool:
    if _TIMED_ROW.match(line) or _POINT_ROW.match(line) or _FULL_CONTEXT.match(line):
        return True
    if (row := _CTM_ROW.match(line)) and not row[1].replace(" ", "").isdecimal():
        return True
    name = line.split()[0]
    is_word = len(name) > 3 and name.isalpha()  # as in `Chapter 1`
    return _is_pho_row(line.partition(" ;")[0]) and not is_word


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
