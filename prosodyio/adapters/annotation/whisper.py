"""The JSON of Whisper and its kin: WhisperX, whisper.cpp, whisper-timestamped, Transformers."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import groupby

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval, Tier
from .json_values import Fields, objects, seconds, string, whole_letters
from .timed import UNSPACED, Entry, kind_of_text, note_changed_times, shared_out, speaker_tiers

_SEGMENTS, _WORDS = ("segments", "transcription", "chunks"), ("word_segments", "words")
_SCORES = {"probability", "score", "confidence", "p", "avg_logprob"}
# The decoder's own tokens, and whisper-timestamped's mark for a hesitation.
_NO_SPEECH = re.compile(r"\[_\w+\]|<\|.*\|>|\[\*\]|\[BLANK_AUDIO\]")
# A letter of a script without spaces, or the first byte of one.
_STARTS_UNSPACED = re.compile(f"{UNSPACED}|[\udce0-\udce9]")
_FAR_BACK = 30.0  # seconds: Whisper's window, within which its times may be out of order


@dataclass
class Piece:
    """A segment, word or token. Its text keeps the blank that starts a word; times may lack."""

    text: str
    start: float | None
    end: float | None
    speaker: str


def read_tiers(document: object) -> tuple[list[Tier], list[str]]:
    """The words, if they are timed, and the utterances; and what else the file holds."""
    segments, loose_words = _parts(document)
    pieces = [_piece(segment) for segment in segments]
    inner = [_inner_words(segment) for segment in segments]
    if not any(inner) and loose_words:
        words = whole_words([_piece(word) for word in loose_words])
    elif any(inner):
        words = _words_of_segments(pieces, inner)
    else:
        words = []
    spoken = [piece for piece in pieces if _is_speech(piece)]
    if words and not spoken and isinstance(document, dict) and document.get("text"):
        # OpenAI's service times the bare words, and has their punctuation only in the whole text.
        start, end = words[0].interval.start, words[-1].interval.end
        spoken = [Piece(string(document["text"], "text"), start, end, words[0].speaker)]
    if words:
        kinds = {"words": words, "utterances": _timed(spoken)}
    elif kind_of_text([piece.text for piece in spoken]) == "words":
        kinds = {"words": whole_words(spoken)}
    else:
        kinds = {"utterances": _timed(spoken)}
    tiers = speaker_tiers(kinds)
    if not tiers:
        raise ProsodyError("holds no words; check that the recogniser heard speech")
    if any("\ufffd" in item.label for tier in tiers for item in tier.items):
        note(
            "invalid-utf8",
            "some letters are not valid UTF-8, and stand as \ufffd; correct them in the file",
        )
    items = (item for items in (segments, loose_words, *inner) for item in items)
    return tiers, ["the scores"] if any(_SCORES & item.keys() for item in items) else []


def _parts(document: object) -> tuple[list[Fields], list[Fields]]:
    """The segments, and the words that stand outside them."""
    if isinstance(document, list) and document:
        items = objects(document, "the file")
        return ([], items) if "word" in items[0] else (items, [])
    fields: Fields = document if isinstance(document, dict) else {}
    segments = [key for key in _SEGMENTS if fields.get(key) is not None]
    words = [key for key in _WORDS if fields.get(key) is not None]
    if not segments and not words:
        if "text" in fields:
            raise ProsodyError(
                "is a transcript with no times; give its text to `prosodyio align` with --text"
            )
        raise ProsodyError(
            'is JSON with no "segments", "words" or "tiers"; give that of Whisper, WhisperX or MFA'
        )
    return (
        objects(fields[segments[0]], segments[0]) if segments else [],
        objects(fields[words[0]], words[0]) if words else [],
    )


def _inner_words(segment: Fields) -> list[Fields]:
    """A segment's words, or whisper.cpp's tokens; Whisper's own tokens are mere numbers."""
    if segment.get("words"):
        return objects(segment["words"], "words")
    tokens = segment.get("tokens")
    if isinstance(tokens, list) and any(isinstance(t, dict) and "offsets" in t for t in tokens):
        return objects(tokens, "tokens")
    return []


def _piece(item: Fields) -> Piece:
    if "word" not in item and "text" not in item and "words" not in item:
        raise ProsodyError(f'{quoted(item)} has no "text" or "word"; export the file again')
    text = string(item.get("word", item.get("text", "")), "text")
    where = quoted(text.strip())
    offsets, pair = item.get("offsets"), item.get("timestamp")
    if isinstance(offsets, dict):
        in_ms = [seconds(offsets.get(key), where) for key in ("from", "to")]
        start, end = (None if ms is None or ms < 0 else ms / 1000 for ms in in_ms)
    elif isinstance(pair, list) and len(pair) == 2:
        start, end = (seconds(time, where) for time in pair)
    else:
        start, end = seconds(item.get("start"), where), seconds(item.get("end"), where)
    if start is not None and end is not None and end < start:
        end = start
    speaker = "" if item.get("speaker") is None else string(item["speaker"], where)
    return Piece(text, start, end, whole_letters(speaker))


def _is_speech(piece: Piece) -> bool:
    return bool(piece.text.strip()) and not _NO_SPEECH.fullmatch(piece.text.strip())


def _words_of_segments(segments: list[Piece], inner: list[list[Fields]]) -> list[Entry]:
    """A segment that could not be aligned has no words, so its text is shared out."""
    words, untimed = [], list[Interval]()
    for segment, items in zip(segments, inner):
        if _NO_SPEECH.fullmatch(segment.text.strip()):
            continue
        pieces = [_piece(item) for item in items]
        pieces = pieces or [Piece(word, None, None, "") for word in segment.text.split()]
        for piece in pieces:
            piece.speaker = piece.speaker or segment.speaker
        words += _placed(_words(pieces), segment, untimed)
    _say_untimed(untimed)
    return _in_order(words)


def whole_words(tokens: list[Piece]) -> list[Entry]:
    """Timed tokens as words with their punctuation."""
    return _timed(_words(tokens))


def _words(pieces: list[Piece]) -> list[Piece]:
    """Whole words with their punctuation. Where blanks mark the starts of words, tokens join."""
    marks_starts = any(piece.text.startswith(" ") for piece in pieces)
    groups: list[list[Piece]] = []
    for piece in filter(_is_speech, pieces):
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
    return [_joined(word) for word in words]


def _is_punctuation(text: str) -> bool:
    """Signs that are spoken, such as % and &, are words."""
    return all(unicodedata.category(c)[0] == "P" and c not in "%&#@" for c in text.strip())


def _joined(pieces: list[Piece]) -> Piece:
    """Punctuation takes no time: whisper.cpp gives it the pause that follows."""
    if len(pieces) == 1:
        return pieces[0]
    spoken = [piece for piece in pieces if not _is_punctuation(piece.text)] or pieces
    times = [time for piece in spoken for time in (piece.start, piece.end) if time is not None]
    text = "".join(piece.text for piece in pieces)
    return Piece(text, min(times, default=None), max(times, default=None), spoken[0].speaker)


def _timed(pieces: list[Piece]) -> list[Entry]:
    untimed: list[Interval] = []
    entries = _placed(pieces, Piece("", None, None, ""), untimed)
    _say_untimed(untimed)
    return _in_order(entries)


def _say_untimed(untimed: list[Interval]) -> None:
    note_changed_times(
        "times-interpolated", "had no times", untimed, "each was placed between its neighbours"
    )


def _placed(pieces: list[Piece], segment: Piece, untimed: list[Interval]) -> list[Entry]:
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
            spans = shared_out(*_room(run, before, after), len(run))
        for piece, (start, end) in zip(run, spans):
            label = " ".join(whole_letters(piece.text).split())
            entries.append(Entry(piece.speaker, Interval(start, end, label)))
            if not timed:
                untimed.append(entries[-1].interval)
    return entries


def _has_times(piece: Piece) -> bool:
    return piece.start is not None and piece.end is not None


def _room(run: list[Piece], before: float | None, after: float | None) -> tuple[float, float]:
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


def _in_order(entries: list[Entry]) -> list[Entry]:
    """The order of the text is that of speaking, so times may fall back only a little."""
    latest: dict[str, float] = {}
    for speaker, (start, _, label) in entries:
        latest[speaker] = max(start, latest.get(speaker, start))
        if start < latest[speaker] - _FAR_BACK:
            raise ProsodyError(
                f"{quoted(label)} at {start:g} s: time runs backwards; correct the times"
            )
    return entries
