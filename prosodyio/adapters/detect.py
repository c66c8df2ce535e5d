"""Tells a file's format by its content, and labels from a transcript that has no times.

`detect` tries the formats that name themselves first, and then the shapes of rows.
"""

import re
from typing import TYPE_CHECKING

from ..core.errors import ProsodyError, quoted
from ..core.files import clean_text

if TYPE_CHECKING:
    from .annotation.spreadsheet import Header

_NUMBER = r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_XLABEL_ROW = re.compile(rf"{_NUMBER}\s+-?\d+(\s|$)")
_TIMED_ROW = re.compile(rf"{_NUMBER}\s+{_NUMBER}\s+(?!\(\s*+[-+.\d])\S")
_POINT_ROW = re.compile(rf"{_NUMBER}[\s;,]+{_NUMBER}$")
_PHO_ROW = re.compile(rf"\S++\s++{_NUMBER}(\s|\(|$)")
_ONLY_NUMBERS = re.compile(r"[-+.\d\s(,)]*$")
_CTM_ROW = re.compile(rf"\S++\s++\S++\s++({_NUMBER}\s++{_NUMBER})\s++\S++(\s++\S++){{0,3}}$")
_AUDACITY_ROW = re.compile(rf" *+({_NUMBER} *+\t *+{_NUMBER}) *+(?:\t([^\t]*+)\s*+)?")
_SIX_DECIMALS = r"-?\d++[.,]\d{6}\t-?\d++[.,]\d{6}"
_CUE_TIMES = re.compile(r"\[?\d++:\d[\d:.,]*+\s*+-+>")
_JSON = re.compile(r'\{\s*+(?:"[^"\n]*+"\s*+:|\})|\[\s*+(?:\{\s*+"|\])')
_JSON_LABELS = re.compile(
    r'"(?:segments|word_segments|words|transcription|chunks|result|w)"\s*+:\s*+\[\s*+[{\]]'
    r'|"entries"\s*+:\s*+\[\s*+\[|\A\s*+\[\s*+\{[^{}]*?"start"'
)
_XML = re.compile(r"<\?xml|<!--|<!DOCTYPE|<ANNOTATION_DOCUMENT")
_FULL_CONTEXT = re.compile(r"[^\s^]++\^[^\s-]++-[^\s+]++\+[^\s=]++=")
_PRAAT = re.compile(r'(File type\s*=\s*)?"(ooTextFile|Praat chronological)')
_NOTATION = re.compile(r"!?\{\s*[~!&@=]*\(")
# A text that starts like this is no transcript. `(:` starts a tune.
_SIGNATURE = re.compile(
    r"EST_File|ooBinaryFile|WEBVTT|#!MLF!#|\(:"
    f"|{_PRAAT.pattern}|{_JSON.pattern}|{_XML.pattern}|{_NOTATION.pattern}"
)
_HEAD_CHARACTERS = 16384  # only the start of a text is looked at


def detect(text: str) -> str | None:
    """The format of a text, by its first lines; None if no rule fits.

    The first rule that fits decides, so a rule for a new signature goes before those for rows.
    """
    head = text.lstrip()[:_HEAD_CHARACTERS]
    if kind := re.match(r"EST_File\s+(\S*)", head):
        return {"utterance": "utt", "Track": "est"}.get(kind[1])
    lines = _whole_lines(head)
    if not lines:
        raise ProsodyError("is empty; check that it was saved whole")
    if _PRAAT.match(lines[0]):
        return _praat_format("".join(lines[:2]))
    if _NOTATION.match(head):
        return "notation"
    if head.startswith("(:"):
        raise ProsodyError(
            f"{quoted(lines[0])} is a tune with no times; give it to --tune, beside a label file"
        )
    if _JSON.match(head):
        return "json"
    if _XML.match(head):
        return "eaf"
    if head.startswith("WEBVTT"):
        return "vtt"
    if any(map(_CUE_TIMES.match, lines[:5])):
        return "srt"
    if _is_elan_text(head):
        return "elan-text"
    rows = [_AUDACITY_ROW.fullmatch(line) for line in _first_audacity_lines(head)]
    if rows and rows[0] and _is_audacity(rows):
        return "audacity"
    found = _detect_by_rows(lines)
    # If only the first line of Audacity's labels is wrong, their reader can best say how.
    return "audacity" if found in (None, "pho", "ctm") and _is_audacity(rows) else found


def _detect_by_rows(lines: list[str]) -> str | None:
    header = _find_header([line for line in lines[:20] if line[0] != ";"])
    # In a file that starts with times, words such as `start` and `end` are labels.
    if header and not (header.line and _TIMED_ROW.match(lines[0])):
        return header.format
    if "#" in lines:
        above, below = lines[: lines.index("#")], lines[lines.index("#") + 1 :]
        declared = any(line.startswith(("separator", "nfields", "signal")) for line in above)
        if declared or (below and _XLABEL_ROW.match(below[0]) and not _is_pho_row(below[0])):
            tilt = any(re.search(r"ev\.f0|tilt_start_f0", line) for line in below)
            return "tilt" if tilt else "xlabel"
    rows = [line for line in lines if line[0] not in ";#\0"]
    if _is_ctm(rows[:20]):
        return "ctm"
    if rows and not all(map(_is_pho_row, rows[:3])):
        if _TIMED_ROW.match(rows[0]):
            return "htk"
        if _POINT_ROW.match(rows[0]):
            return "pitchtier"
    return "pho" if not rows or _PHO_ROW.match(rows[0]) else None


def _is_elan_text(head: str) -> bool:
    if head.count("\t") < 3:
        return False
    from .annotation.elan_text import is_export

    return is_export(head)


def _praat_format(header: str) -> str:
    if "PitchTier" in header:
        return "pitchtier"
    return "pitch" if "Pitch" in header else "textgrid"


def _first_audacity_lines(head: str) -> list[str]:
    lines = head.split("\n", 20)[:20]
    return [line for line in lines if line.strip() and not line.startswith("\\")]


def _is_audacity(rows: list[re.Match[str] | None]) -> bool:
    """Two times with decimals and a label, parted by tabs. HTK's whole numbers have none."""
    timed = [row for row in rows if row]
    if len(timed) <= len(rows) / 2 or _FULL_CONTEXT.match(timed[0][2] or ""):
        return False
    if all(re.fullmatch(rf"{_NUMBER}|", row[2] or "") for row in timed):
        # With no text, only Audacity's six decimals tell labels from points of pitch or a .pho.
        return all(row[2] is not None and re.fullmatch(_SIX_DECIMALS, row[1]) for row in timed)
    return any(re.search(r"[.,]", row[1]) for row in timed)


def is_plain_htk(text: str) -> bool:
    """Whether lines that could be Audacity's are HTK's too: two times, and a label of one word."""
    rows = (line.split() for line in text.split("\n") if line.strip())
    return all(len(row) == 3 and "," not in row[0] + row[1] and row[0] != "\\" for row in rows)


def _is_ctm(rows: list[str]) -> bool:
    if not rows or not _CTM_ROW.match(rows[0]):
        return False
    # Kaldi's labels may be numbers. Its channel, 1, is no phone's duration.
    numbered = all(re.match(r"\S++\s++[012]\s++\d++\.", row) for row in rows)
    worded = [row for row in rows if _is_ctm_row(row) and not _is_name_and_numbers(row)]
    return numbered or len(worded) >= len(rows) / 2


def _is_ctm_row(line: str) -> bool:
    """Two times after two names, one of them with decimals; no .pho or HTK has a label there."""
    row = _CTM_ROW.match(line)
    return bool(row and re.search(r"[.,]\d", row[1]) and not _is_pho_row(line))


def _is_pho_row(line: str) -> bool:
    """A phone, which may be a digit, and then an odd count of numbers."""
    name, *rest = line.split(None, 1)
    tail = "".join(rest)
    if len(name) > 1 and re.fullmatch(rf"{_NUMBER}[,;]?", name):
        return False
    return bool(_ONLY_NUMBERS.match(tail)) and len(re.sub(r"[(,)]", " ", tail).split()) % 2 == 1


def _is_name_and_numbers(line: str) -> bool:
    """A name and numbers alone, but for a comment."""
    return bool(_ONLY_NUMBERS.match("".join(line.partition(";")[0].split(None, 1)[1:])))


def is_table(text: str) -> bool:
    """Whether a text has rows and columns, with or without a header that we know."""
    return _is_table(_head_lines(text))


def _is_table(lines: list[str]) -> bool:
    """Headings with numbers below them, or lines that one delimiter cuts into as many cells."""
    if header := _find_header(lines):
        numbered = [bool(re.search(r"\d", line)) for line in lines[header.line + 1 :][:3]]
        if header.delimiter == " ":  # a sentence may have `start`, `end` and `word` in it
            return bool(numbered) and all(numbered)
        return any(numbered) or not numbered
    with_times = [line for line in lines if re.search(r"\d\.\d++[,;]\d++\.\d", line)]
    if len(with_times) > len(lines) / 2:
        return True
    for delimiter in (r"[,;|](?! )", r"\t"):
        counts = {len(re.findall(delimiter, line.rstrip(",;"))) for line in lines}
        if len(lines) > 1 and len(counts) == 1 and min(counts) > 1:
            return True
    return False


def _find_header(lines: list[str]) -> "Header | None":
    """A table's header. Most files are recognised before this, and are spared the import."""
    from .annotation.spreadsheet import find_header

    return find_header(lines)


def is_transcript(text: str) -> bool:
    """Whether a text is plain running text with no times, and so in none of the label formats."""
    head = clean_text(text[: 2 * _HEAD_CHARACTERS]).lstrip()[:_HEAD_CHARACTERS]
    lines = _whole_lines(head)
    if _SIGNATURE.match(head) or "\0" in head or any(map(_CUE_TIMES.match, lines)):
        return False
    if "#" in lines or _is_table(lines) or _is_elan_text(head):
        return False
    rows = [line for line in lines if line[0] not in ";#"]
    if not any(character.isalnum() for row in rows for character in row):
        return False
    if len(lines) == 1 and _only_starts_with_numbers(lines[0]):
        return True
    return sum(map(_is_label_row, rows)) < len(rows) / 2


def _only_starts_with_numbers(line: str) -> bool:
    """Whether a lone line is such as `10 20 dollar bills` or `3 1 4 1`, whose numbers are said."""
    fields = line.split(" ")
    if all(len(field) == 1 and field.isdecimal() for field in fields):
        return True
    counts = len(fields) > 3 and fields[0].isdecimal() and fields[1].isdecimal()
    return counts and fields[0] != "0" and len(fields[1]) < 5 and not _is_pho_row(line)


def _is_label_row(line: str) -> bool:
    """Whether a line looks like a row of some label format, and not like running text."""
    if _TIMED_ROW.match(line) or _POINT_ROW.match(line) or _FULL_CONTEXT.match(line):
        return True
    if _is_ctm_row(line):
        return True
    name, *rest = line.partition(";")[0].split() or [""]
    is_word = len(name) > 3 and name.isalpha()  # as in `Chapter 1`
    has_numbers = bool(rest) and rest[0][0].isdecimal() and _ONLY_NUMBERS.match(" ".join(rest))
    return bool(has_numbers) and not (is_word and len(rest) == 1)


def holds_labels(text: str, stem: str) -> bool:
    """Whether a file of a general kind (.txt, .csv, .tsv, .json) has the labels of a recording.

    A track of F0, a speaker file, a transcript and a list of many recordings have not.
    """
    if not text.strip() or text.lstrip().startswith("(:") or is_transcript(text):
        return False
    format = detect(text)
    if format == "json":
        return bool(_JSON_LABELS.search(text)) and '"prosodyio-speaker"' not in text
    if format == "table" and (header := _find_header(_head_lines(text))):
        if "other" in header.columns:  # a column of unknown meaning, such as a measurement
            return False
        return "file" not in header.columns or _mentions_stem(text, stem)
    return format in ("audacity", "elan-text", "ctm", "srt", "vtt")


def _mentions_stem(text: str, stem: str) -> bool:
    """Whether a cell of a table is that name, or the path of a file of that name."""
    return bool(re.search(rf'[\n,;\t|"/\\]{re.escape(stem)}(?:\.\w++)?[\n,;\t|"]', text))


def _head_lines(text: str) -> list[str]:
    return _whole_lines(text.lstrip()[:_HEAD_CHARACTERS])


def _whole_lines(head: str) -> list[str]:
    """The lines of a head that are not empty, without a last one that may be cut short."""
    lines = [line.strip() for line in head.split("\n") if line.strip()]
    if len(head) == _HEAD_CHARACTERS and len(lines) > 1:
        lines.pop()
    return lines


def detect_binary(data: bytes) -> str | None:
    """The format of a file that must not be decoded as text."""
    if data.startswith(b"ooBinaryFile"):
        return _praat_format(data[13:22].decode("latin-1"))
    if data.startswith(b"EST_File Track") and b"DataType binary" in data[:200]:
        return "est"
    if re.match(rb'\s*+\{\s*+"systeminfo"', data[:100]) and not _is_utf8(data):
        return "json"  # whisper.cpp's, whose tokens may hold part of a letter
    if starts_as_sound(data):
        raise ProsodyError("is a recording; give a label file here, and the recording with --audio")
    return None


def starts_as_sound(data: bytes) -> bool:
    """Whether the first bytes of a file are those of a recording."""
    mpeg = (b"\xff\xfb", b"\xff\xf3", b"\xff\xe3")
    return data.startswith(mpeg) or data.startswith(
        (b"RIFF", b"RF64", b"fLaC", b"FORM", b"OggS", b".snd", b"NIST_1A", b"ID3")
    )


def declared_encoding(data: bytes) -> str | None:
    """The code page that an XML file declares, unless it was since saved as UTF-8."""
    code_page = rb"""<\?xml[^>]*encoding=["'](iso-8859-\d\d?|windows-125\d|koi8-r)["']"""
    declared = re.match(code_page, data[:100], re.I)
    return declared[1].decode() if declared and not _is_utf8(data) else None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
