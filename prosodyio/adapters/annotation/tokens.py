"""From a recogniser's tokens and segments to timed words and utterances.

Whisper's tokens are parts of words, or even of letters. Some of WhisperX's words have no times.
"""

import re
import unicodedata
from dataclasses import dataclass
from itertools import groupby

from ...core.diagnostics import Diagnostic, report
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval
from .timed import UNSPACED, Entry, describe_changed, equal_parts

# The decoder's own tokens, and whisper-timestamped's mark for a hesitation.
_NO_SPEECH = re.compile(r"\[_\w+\]|<\|.*\|>|\[\*\]|\[BLANK_AUDIO\]")
# A letter of a script without spaces, or the first byte of one.
_STARTS_UNSPACED = re.compile(f"{UNSPACED}|[\udce0-\udce9]")
_WHISPER_WINDOW_S = 30.0  # within it, times may be out of order


@dataclass
class Piece:
    """A segment, word or token, whose text keeps the blank that starts a word."""

    text: str
    start: float | None
    end: float | None
    speaker: str


def whole_letters(text: str) -> str:
    """Text in which the bytes of a letter that was cut in two are one letter again."""
    if text.isascii():
        return text
    try:
        return text.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()


def is_marker(piece: Piece) -> bool:
    """Whether a piece is one of the decoder's own marks, such as `[_BEG_]`."""
    return bool(_NO_SPEECH.fullmatch(piece.text.strip()))


def is_speech(piece: Piece) -> bool:
    """Whether a piece has text that was spoken."""
    return bool(piece.text.strip()) and not is_marker(piece)


def words_of_segments(segments: list[Piece], tokens: list[list[Piece]]) -> list[Entry]:
    """The words that the tokens of each segment make.

    A segment that could not be aligned has no tokens, so the words of its text share its time.
    """
    words, untimed = [], list[Interval]()
    for segment, pieces in zip(segments, tokens):
        pieces = pieces or [Piece(word, None, None, "") for word in segment.text.split()]
        for piece in pieces:
            piece.speaker = piece.speaker or segment.speaker
        words += _fill_times(_join_tokens(pieces), segment, untimed)
    report(_check_untimed(untimed))
    return _require_order(words)


def whole_words(tokens: list[Piece]) -> list[Entry]:
    """Timed tokens as words with their punctuation."""
    return timed_entries(_join_tokens(tokens))


def _join_tokens(pieces: list[Piece]) -> list[Piece]:
    """Whole words with their punctuation. Where blanks mark the starts of words, tokens join."""
    marks_starts = any(piece.text.startswith(" ") for piece in pieces)
    groups: list[list[Piece]] = []
    for piece in filter(is_speech, pieces):
        goes_on = marks_starts and not piece.text[0].isspace()
        cut_letter = "\udc80" <= piece.text[0] <= "\udcbf"
        if groups and (cut_letter or (goes_on and not _STARTS_UNSPACED.match(piece.text))):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    words: list[list[Piece]] = []
    for group in groups:
        if words and all(_is_punctuation(piece.text) for piece in group):
            words[-1] += group
        else:
            words.append(group)
    return [_join_pieces(word) for word in words]


def _is_punctuation(text: str) -> bool:
    """Signs that are spoken, such as % and &, are words."""
    return all(unicodedata.category(c)[0] == "P" and c not in "%&#@" for c in text.strip())


def _join_pieces(pieces: list[Piece]) -> Piece:
    """Punctuation takes no time: whisper.cpp gives it the pause that follows."""
    if len(pieces) == 1:
        return pieces[0]
    spoken = [piece for piece in pieces if not _is_punctuation(piece.text)] or pieces
    times = [time for piece in spoken for time in (piece.start, piece.end) if time is not None]
    text = "".join(piece.text for piece in pieces)
    return Piece(text, min(times, default=None), max(times, default=None), spoken[0].speaker)


def timed_entries(pieces: list[Piece]) -> list[Entry]:
    """Pieces as entries; those with no times are placed between their neighbours."""
    untimed: list[Interval] = []
    entries = _fill_times(pieces, Piece("", None, None, ""), untimed)
    report(_check_untimed(untimed))
    return _require_order(entries)


def _check_untimed(untimed: list[Interval]) -> list[Diagnostic]:
    if not untimed:
        return []
    text = describe_changed(untimed, "had no times", "each was placed between its neighbours")
    return [Diagnostic("times-interpolated", "note", text)]


def _fill_times(pieces: list[Piece], segment: Piece, untimed: list[Interval]) -> list[Entry]:
    """Pieces that lack a time, as numbers do in WhisperX, share the time between their neighbours.

    They are added to `untimed`.
    """
    runs = [(timed, list(run)) for timed, run in groupby(pieces, _has_times)]
    entries: list[Entry] = []
    for number, (timed, run) in enumerate(runs):
        if timed:
            spans = [(piece.start or 0.0, piece.end or 0.0) for piece in run]
        else:
            before = entries[-1].interval.end if entries else segment.start
            after = runs[number + 1][1][0].start if number + 1 < len(runs) else segment.end
            spans = equal_parts(*_available_span(run, before, after), len(run))
        for piece, (start, end) in zip(run, spans):
            label = " ".join(whole_letters(piece.text).split())
            entries.append(Entry(piece.speaker, Interval(start, end, label)))
            if not timed:
                untimed.append(entries[-1].interval)
    return entries


def _has_times(piece: Piece) -> bool:
    return piece.start is not None and piece.end is not None


def _available_span(
    run: list[Piece], before: float | None, after: float | None
) -> tuple[float, float]:
    starts = [time for time in (run[0].start, before) if time is not None]
    ends = [time for time in (run[-1].end, after) if time is not None]
    if not starts and run[-1].end is not None:
        starts = [0.0]
    if not starts and not ends:
        raise ProsodyError(
            f"{quoted(run[0].text.strip())} has no times, nor has anything around it; "
            "give the text to `prosodyio align`"
        )
    start, end = (starts or ends)[0], (ends or starts)[0]
    return start, max(start, end)


def _require_order(entries: list[Entry]) -> list[Entry]:
    """The order of the text is that of speaking, so times may fall back only a little."""
    latest: dict[str, float] = {}
    for speaker, (start, _, label) in entries:
        latest[speaker] = max(start, latest.get(speaker, start))
        if start < latest[speaker] - _WHISPER_WINDOW_S:
            raise ProsodyError(
                f"{quoted(label)} at {start:g} s: time runs backwards; correct the times"
            )
    return entries
