"""Subtitles: SRT and WebVTT, and the lines that Whisper prints while it runs."""

import html
import re
from typing import NamedTuple

from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval
from ...core.utterance import Utterance, from_file
from ..times import check_spans, on_lines
from .timed import Entry, clock_seconds, kind_of_text, speaker_tiers
from .tokens import Piece, whole_words

_TIMES = re.compile(r"\[?([\d:.,]++)\s*+-++>\s*+([\d:.,]++)(?:\](.*)|\s.*)?")
_MEANT_AS_TIMES = re.compile(r"\[?-?\d++:\d++[:.,]\d.*?>|[\d:.,\s]*+-->")
_STYLE = re.compile(
    r"</?(?:[biuvcs]|font|lang|ruby|rt)(?:[ .][^<>]*+)?>|<\d[\d:.]*+>|\{\\[^{}]*+\}", re.I
)
# WebVTT's voice, and the speaker as WhisperX and whisper.cpp name it.
_VOICE = re.compile(r"<v(?:\.[^ <>]*+)? ([^<>]++)>|^\[(SPEAKER_\d++)\]:|^\((speaker \d++)\)")
_UNDERLINED = re.compile(r"<u>([^<]++)</u>")


class Cue(NamedTuple):
    """A subtitle's times in seconds, and the lines between them and the next times."""

    start: float
    end: float
    lines: list[str]


def loads(text: str) -> Utterance:
    """The tier `utterances`, or one for each speaker; `words` where the cues go word by word."""
    is_vtt = text.lstrip().startswith("WEBVTT")
    entries: list[Entry] = []
    underlined: list[Entry] = []
    indented: list[bool] = []
    repeats = False
    for cue in sorted(_cues(text, is_vtt), key=lambda cue: cue.start):
        marked = " ".join(cue.lines).strip()
        voices = list(dict.fromkeys("".join(voice) for voice in _VOICE.findall(marked)))
        speaker = " and ".join(voices)
        plain = _STYLE.sub("", _VOICE.sub("", marked))
        plain = " ".join((html.unescape(plain) if is_vtt else plain).split())
        word = _UNDERLINED.search(marked)
        if word:
            underlined.append(Entry(speaker, Interval(cue.start, cue.end, word[1].strip())))
        # To highlight words, Whisper repeats the sentence with each in turn underlined.
        if underlined and entries and _repeats_cue(entries[-1], speaker, plain, cue.start):
            entries[-1] = Entry(speaker, entries[-1].interval._replace(end=cue.end))
            repeats = True
        elif plain and plain != "[BLANK_AUDIO]":
            entries.append(Entry(speaker, Interval(cue.start, cue.end, plain)))
            indented.append(cue.lines[0].startswith(" "))
    if not entries:
        raise ProsodyError("holds no subtitles with text; check that it was saved whole")
    if repeats:
        kinds = {"words": underlined, "utterances": entries}
    elif kind_of_text([entry.interval.label for entry in entries]) == "words":
        kinds = {"words": _as_words(entries, indented)}
    else:
        kinds = {"utterances": entries}
    return from_file("vtt" if is_vtt else "srt", None, speaker_tiers(kinds))


def _as_words(tokens: list[Entry], indented: list[bool]) -> list[Entry]:
    """whisper.cpp can give each token a cue. Those that start a word then start with a blank."""
    marks_starts = sum(indented) >= len(tokens) / 3
    pieces = [
        Piece(f" {label}" if starts or not marks_starts else label, start, end, speaker)
        for (speaker, (start, end, label)), starts in zip(tokens, indented)
    ]
    return whole_words(pieces)


def _repeats_cue(last: Entry, speaker: str, text: str, start: float) -> bool:
    return (last.speaker, last.interval.label, last.interval.end) == (speaker, text, start)


def _cues(text: str, is_vtt: bool) -> list[Cue]:
    """The cues with their text alone: no numbers or names of cues, and no notes."""
    cues: list[Cue] = []
    numbered = False
    for line, row in enumerate(text.split("\n"), 1):
        if _MEANT_AS_TIMES.match(row.strip()):
            if cues and numbered:
                _drop_number(cues[-1].lines)
            cues.append(_cue(row.strip(), line))
        elif cues:
            cues[-1].lines.append(row)
        elif row.strip():
            numbered = row.strip().isdecimal()
    if is_vtt:
        return [cue._replace(lines=_first_block(cue.lines)) for cue in cues]
    return cues


def _cue(row: str, line: int) -> Cue:
    times = _TIMES.fullmatch(row)
    start, end = (clock_seconds(times[1]), clock_seconds(times[2])) if times else (None, None)
    if times is None or start is None or end is None:
        raise ProsodyError(
            f"line {line}: cannot read the times {quoted(row)}; "
            "write them as 00:00:01,250 --> 00:00:02,500"
        )
    check_spans([Interval(start, end, "")], on_lines([line]))
    return Cue(start, end, [times[3]] if times[3] else [])


def _drop_number(lines: list[str]) -> None:
    """Take the next cue's number off the end of a cue's lines."""
    while lines and not lines[-1].strip():
        lines.pop()
    if lines and lines[-1].strip().isdecimal():
        lines.pop()


def _first_block(lines: list[str]) -> list[str]:
    """The lines up to an empty one. A first line of blanks, as YouTube writes, is not empty."""
    for number, line in enumerate(lines):
        if not line or (number and not line.strip()):
            return lines[:number]
    return lines
