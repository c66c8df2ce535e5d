"""Labels in JSON, which are only read. There are two layouts.

The Montreal Forced Aligner and praatio write tiers. Whisper, WhisperX, whisper.cpp,
whisper-timestamped and Transformers write segments, which may hold words or tokens.
"""

import json
import math
import re
from dataclasses import replace

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.files import clean_text
from ...core.limits import MAX_TIERS
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from .timed import kind_of_text, speaker_tiers
from .tokens import (
    Piece,
    is_marker,
    is_speech,
    timed_entries,
    whole_letters,
    whole_words,
    words_of_segments,
)

Fields = dict[str, object]
_SEGMENT_KEYS = ("segments", "transcription", "chunks")
_WORD_KEYS = ("word_segments", "words")
_SCORE_KEYS = {"probability", "score", "confidence", "p", "avg_logprob"}


def loads(content: str | bytes) -> Utterance:
    """Read any of the layouts. Only whisper.cpp's comes as bytes: its tokens may cut a letter."""
    if isinstance(content, bytes):
        content = clean_text(content.decode(errors="surrogateescape"))
    try:
        document = json.loads(content, strict=False, parse_int=float)
    except json.JSONDecodeError as error:
        raise ProsodyError(
            f"line {error.lineno}: not valid JSON ({error.msg}); check that it was saved whole"
        ) from None
    except RecursionError:
        raise ProsodyError("its brackets are nested too deeply; check the file") from None
    if isinstance(document, dict) and document.get("format") == "prosodyio-speaker":
        raise ProsodyError("is a speaker file; give it to --speaker, and a label file here")
    if isinstance(document, dict) and "tiers" in document:
        return _read_tiers(document)
    tiers, extras = _transcript_tiers(document)
    return replace(from_file("json", None, tiers, extras=extras), language=_language(document))


def _language(document: object) -> str | None:
    """The code of the language that Whisper detected. whisper.cpp gives it under "result"."""
    fields = document.get("result", document) if isinstance(document, dict) else None
    code = fields.get("language") if isinstance(fields, dict) else None
    return code if isinstance(code, str) and re.fullmatch("[a-z]{2,3}", code) else None


def _read_tiers(document: Fields) -> Utterance:
    given = document["tiers"]
    if isinstance(given, dict):
        named = list(zip(given, _objects(list(given.values()), "tiers")))
    else:
        named = [(_string(tier.get("name", ""), "name"), tier) for tier in _objects(given, "tiers")]
    if not 0 < len(named) <= MAX_TIERS:
        raise ProsodyError(f"has {len(named)} tiers; give it from 1 to {MAX_TIERS}")
    tiers = [_read_tier(whole_letters(name), tier) for name, tier in named]
    edges = [_seconds(document.get(key), key) for key in ("start", "end", "xmin", "xmax")]
    times = [time for tier in tiers if tier.items for time in tier.extent()]
    times += [time for time in edges if time is not None] or [0.0]
    return from_file("json", None, tiers, span=(min(times), max(times)))


def _read_tier(name: str, tier: Fields) -> Tier:
    entries = tier.get("entries")
    where = f"tier {quoted(name)}"
    if not isinstance(entries, list):
        raise ProsodyError(f'{where} has no list "entries"; export the alignment again')
    has_points = tier.get("type", tier.get("class")) in ("point", "TextTier")
    intervals = []
    for count, entry in enumerate(entries, 1):
        fits = isinstance(entry, list) and len(entry) == (2 if has_points else 3)
        start, end = (_seconds(entry[at], where) for at in (0, -2)) if fits else (None, None)
        if start is None or end is None:
            form = "[time, label]" if has_points else "[start, end, label]"
            raise ProsodyError(f"{where}: entry {count} is not {form}; correct it")
        intervals.append(Interval(start, end, whole_letters(_string(entry[-1], where))))
    intervals.sort(key=lambda interval: interval.start)
    if has_points:
        return PointTier(name, [Point(time, label) for time, _, label in intervals])
    return IntervalTier(name, intervals)


def _transcript_tiers(document: object) -> tuple[list[Tier], list[str]]:
    """The words, if they are timed, and the utterances; and what else the file holds."""
    segments, loose_words = _segments_and_words(document)
    pieces = [_piece(segment) for segment in segments]
    inner = [_inner_words(segment) for segment in segments]
    if not any(inner) and loose_words:
        words = whole_words([_piece(word) for word in loose_words])
    elif any(inner):
        kept = [at for at, piece in enumerate(pieces) if not is_marker(piece)]
        tokens = [[_piece(item) for item in inner[at]] for at in kept]
        words = words_of_segments([pieces[at] for at in kept], tokens)
    else:
        words = []
    spoken = [piece for piece in pieces if is_speech(piece)]
    if words and not spoken and isinstance(document, dict) and document.get("text"):
        # OpenAI's service times the bare words, and has their punctuation only in the whole text.
        start, end = words[0].interval.start, words[-1].interval.end
        spoken = [Piece(_string(document["text"], "text"), start, end, words[0].speaker)]
    if words:
        kinds = {"words": words, "utterances": timed_entries(spoken)}
    elif kind_of_text([piece.text for piece in spoken]) == "words":
        kinds = {"words": whole_words(spoken)}
    else:
        kinds = {"utterances": timed_entries(spoken)}
    tiers = speaker_tiers(kinds)
    if not tiers:
        raise ProsodyError("holds no words; check that the recogniser heard speech")
    if any("\ufffd" in item.label for tier in tiers for item in tier.items):
        note(
            "invalid-utf8",
            "some letters are not valid UTF-8, and stand as \ufffd; correct them in the file",
        )
    items = (item for items in (segments, loose_words, *inner) for item in items)
    return tiers, ["the scores"] if any(_SCORE_KEYS & item.keys() for item in items) else []


def _segments_and_words(document: object) -> tuple[list[Fields], list[Fields]]:
    """The segments, and the words that stand outside them."""
    if isinstance(document, list) and document:
        items = _objects(document, "the file")
        return ([], items) if "word" in items[0] else (items, [])
    fields: Fields = document if isinstance(document, dict) else {}
    segments = [key for key in _SEGMENT_KEYS if fields.get(key) is not None]
    words = [key for key in _WORD_KEYS if fields.get(key) is not None]
    if not segments and not words:
        if "text" in fields:
            raise ProsodyError(
                "is a transcript with no times; give its text to `prosodyio align` with --text"
            )
        raise ProsodyError(
            'is JSON with no "segments", "words" or "tiers"; give that of Whisper, WhisperX or MFA'
        )
    return (
        _objects(fields[segments[0]], segments[0]) if segments else [],
        _objects(fields[words[0]], words[0]) if words else [],
    )


def _inner_words(segment: Fields) -> list[Fields]:
    """A segment's words, or whisper.cpp's tokens; Whisper's own tokens are mere numbers."""
    if segment.get("words"):
        return _objects(segment["words"], "words")
    tokens = segment.get("tokens")
    if isinstance(tokens, list) and any(isinstance(t, dict) and "offsets" in t for t in tokens):
        return _objects(tokens, "tokens")
    return []


def _piece(item: Fields) -> Piece:
    if "word" not in item and "text" not in item and "words" not in item:
        raise ProsodyError(f'{quoted(item)} has no "text" or "word"; export the file again')
    text = _string(item.get("word", item.get("text", "")), "text")
    where = quoted(text.strip())
    offsets, pair = item.get("offsets"), item.get("timestamp")
    if isinstance(offsets, dict):
        in_ms = [_seconds(offsets.get(key), where) for key in ("from", "to")]
        start, end = (None if ms is None or ms < 0 else ms / 1000 for ms in in_ms)
    elif isinstance(pair, list) and len(pair) == 2:
        start, end = (_seconds(time, where) for time in pair)
    else:
        start, end = _seconds(item.get("start"), where), _seconds(item.get("end"), where)
    if start is not None and end is not None and end < start:
        end = start
    speaker = "" if item.get("speaker") is None else _string(item["speaker"], where)
    return Piece(text, start, end, whole_letters(speaker))


def _objects(value: object, where: str) -> list[Fields]:
    """A list of objects."""
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise ProsodyError(f'"{where}" is not a list of objects in braces; export the file again')
    return value


def _seconds(value: object, where: str) -> float | None:
    """A time, which may stand in quotes; None for null and NaN, by which tools mean no time."""
    if value is None:
        return None
    try:
        time = float(value) if isinstance(value, str | float) else math.inf
    except ValueError:
        time = math.inf
    if math.isinf(time):
        raise ProsodyError(f"{where}: {quoted(value)} is not a time; write a number such as 0.25")
    return None if math.isnan(time) else time


def _string(value: object, where: str) -> str:
    """A label or a name, which may be a bare number."""
    if isinstance(value, float):
        return f"{value:.15g}"
    if not isinstance(value, str):
        raise ProsodyError(f"{where}: {quoted(value)} is not text; write it in quotes")
    return value
