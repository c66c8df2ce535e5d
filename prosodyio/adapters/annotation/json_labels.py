"""Labels in JSON, which are only read. There are two layouts.

The Montreal Forced Aligner and praatio write tiers. Whisper, WhisperX, whisper.cpp,
whisper-timestamped and Transformers write segments, which may hold words or tokens. Vosk,
Gentle and PocketSphinx fit that second layout, and the last two give the phones of each word.
"""

import math
import re
from bisect import bisect_left
from dataclasses import replace

from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.files import clean_text
from ...core.limits import MAX_TIERS
from ...core.phones.pauses import is_silence, without_position
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ..times import ROUNDING_OVERLAP_S, check_intervals, check_spans, units_per_second
from .json_documents import JsonFile, as_one_document
from .timed import Entry, cut_overlaps, kind_of_text, speaker_tiers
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
_SCORE_KEYS = {"probability", "score", "confidence", "conf", "p", "avg_logprob"}
_MAX_REVERSAL_S = 0.1  # by which a recogniser may put the end of a word before its start
_MAX_STEP_BACK_S = 1.0  # from the start of one word to that of the next


def loads(content: str | bytes) -> Utterance:
    """Read any of the layouts. Only whisper.cpp's comes as bytes: its tokens may cut a letter."""
    if isinstance(content, bytes):
        content = clean_text(content.decode(errors="surrogateescape"))
    file = JsonFile(content)
    document = as_one_document(file.values)
    if isinstance(document, dict) and document.get("format") == "prosodyio-speaker":
        raise ProsodyError("is a speaker file; give it to --speaker, and a label file here")
    if isinstance(document, dict) and "tiers" in document:
        return _read_tiers(document, file)
    tiers, extras = _transcript_tiers(document, file)
    return replace(from_file("json", None, tiers, extras=extras), language=_language(document))


def _language(document: object) -> str | None:
    """The code of the language that Whisper detected. whisper.cpp gives it under "result"."""
    fields = document.get("result", document) if isinstance(document, dict) else None
    code = fields.get("language") if isinstance(fields, dict) else None
    return code if isinstance(code, str) and re.fullmatch("[a-z]{2,3}", code) else None


def _read_tiers(document: Fields, file: JsonFile) -> Utterance:
    given = document["tiers"]
    if isinstance(given, dict):
        named = list(zip(given, _objects(list(given.values()), "tiers")))
    else:
        named = [(_string(tier.get("name", ""), "name"), tier) for tier in _objects(given, "tiers")]
    if not 0 < len(named) <= MAX_TIERS:
        raise ProsodyError(f"has {len(named)} tiers; give it from 1 to {MAX_TIERS}")
    tiers = [_read_tier(whole_letters(name), tier, file) for name, tier in named]
    edges = [_seconds(document.get(key), key) for key in ("start", "end", "xmin", "xmax")]
    times = [time for tier in tiers if tier.items for time in tier.extent()]
    times += [time for time in edges if time is not None] or [0.0]
    return from_file("json", None, tiers, span=(min(times), max(times)))


def _read_tier(name: str, tier: Fields, file: JsonFile) -> Tier:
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
    order = sorted(range(len(entries)), key=lambda at: intervals[at].start)
    intervals = [intervals[at] for at in order]
    check_intervals(intervals, file.place([entries[at] for at in order]))
    if has_points:
        return PointTier(name, [Point(time, label) for time, _, label in intervals])
    return IntervalTier(name, intervals)


def _transcript_tiers(document: object, file: JsonFile) -> tuple[list[Tier], list[str]]:
    """The words and phones, if they are timed, and the utterances; and what else the file holds."""
    segments, loose_words = _segments_and_words(document)
    inner = [_inner_words(segment) for segment in segments]
    word_items = [word for own in inner for word in own] or loose_words
    per_second = _units_per_second(word_items or segments, file, are_words=bool(word_items))
    pieces = _pieces(segments, per_second, file)
    tokens = [_words(own, per_second, file) for own in inner]
    for piece, own in zip(pieces, tokens):
        if own and piece.start is None and piece.end is None:  # Vosk times only the words
            piece.start, piece.end = own[0].start, own[-1].end
    if any(inner):
        kept = [at for at, piece in enumerate(pieces) if not is_marker(piece)]
        words = words_of_segments([pieces[at] for at in kept], [tokens[at] for at in kept])
    else:
        words = whole_words(_words(loose_words, per_second, file))
    spoken = [piece for piece in pieces if is_speech(piece)]
    fields = document if isinstance(document, dict) else {}
    if words and not spoken and (text := fields.get("text") or fields.get("transcript")):
        # OpenAI's service and Gentle time bare words, and have punctuation only in the whole text.
        start, end = words[0].interval.start, words[-1].interval.end
        spoken = [Piece(_string(text, "text"), start, max(start, end), words[0].speaker)]
    if words:
        kinds = {"words": words, "utterances": timed_entries(spoken)}
    elif kind_of_text([piece.text for piece in spoken]) == "words":
        kinds = {"words": whole_words(spoken)}
    else:
        kinds = {"utterances": timed_entries(spoken)}
    if phones := [phone for item in word_items for phone in _phones(item, per_second, file)]:
        kinds = {"words": words, "phones": phones} | kinds
    tiers = _with_unknown_phones(speaker_tiers(kinds))
    if not tiers:
        raise ProsodyError("holds no words; check that the recogniser heard speech")
    if any("\ufffd" in item.label for tier in tiers for item in tier.items):
        note(
            "invalid-utf8",
            "some letters are not valid UTF-8, and stand as \ufffd; correct them in the file",
        )
    items = (item for items in (segments, loose_words, *inner) for item in items)
    return tiers, ["the scores"] if any(_SCORE_KEYS & item.keys() for item in items) else []


def _units_per_second(items: list[Fields], file: JsonFile, are_words: bool) -> int:
    """Some services, such as AssemblyAI, give `start` and `end` in milliseconds."""
    pieces = [_piece_in(file, item) for item in items if "start" in item and "offsets" not in item]
    timed = [Interval(p.start, p.end, p.text) for p in pieces if p.start is not None and p.end]
    kind = "words" if are_words else kind_of_text([label for _, _, label in timed])
    return units_per_second(timed, kind, "write them in seconds to leave no doubt")


def _pieces(items: list[Fields], per_second: int, file: JsonFile) -> list[Piece]:
    """Segments, words or tokens in seconds. Times that no recogniser would give are refused."""
    pieces = []
    for item in items:
        piece = _piece_in(file, item)
        start, end = (None if t is None else t / per_second for t in (piece.start, piece.end))
        is_forgiven = _has_rough_windows(item)
        if start is not None and end is not None and (is_forgiven or start - end < _MAX_REVERSAL_S):
            end = max(start, end)
        if known := [time for time in (start, end) if time is not None]:
            check_spans([Interval(known[0], known[-1], "")], file.place([item]))
        pieces.append(Piece(piece.text, start, end, piece.speaker))
    return pieces


def _words(items: list[Fields], per_second: int, file: JsonFile) -> list[Piece]:
    """Words or tokens. Unlike segments, those of one list do not go far back in time."""
    words = _pieces(items, per_second, file)
    previous: dict[str, float] = {}
    for item, word in zip(items, words):
        if word.start is not None and not _has_rough_windows(item):
            if word.start < previous.get(word.speaker, word.start) - _MAX_STEP_BACK_S:
                raise ProsodyError(
                    f"{file.place([item])(0)}: time runs backwards, from "
                    f"{previous[word.speaker]:g} s to {quoted(word.text.strip())} at "
                    f"{word.start:g} s; correct the times"
                )
            previous[word.speaker] = word.start
    return words


def _has_rough_windows(item: Fields) -> bool:
    """whisper.cpp and Transformers are known to lose the time at the edge of a window."""
    return "offsets" in item or "timestamp" in item


def _phones(word: Fields, per_second: int, file: JsonFile) -> list[Entry]:
    """A word's phones. Gentle gives only their durations, and marks their places as Kaldi does."""
    items = word.get("phones")
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        return []
    (whole,) = _pieces([word], per_second, file)
    if whole.start is None or whole.end is None:
        return []
    phones, time = [], whole.start * per_second
    for item in items:
        label = whole_letters(_string(item.get("phone", item.get("text", "")), "phone"))
        start, end = _start_and_end({"start": time} | item, quoted(label))
        if start is None or end is None:
            return []
        phones.append(Interval(start / per_second, end / per_second, without_position(label)))
        time = end
    if phones and abs(phones[-1].end - whole.end) < ROUNDING_OVERLAP_S:
        phones[-1] = phones[-1]._replace(end=max(phones[-1].start, whole.end))
    check_intervals(phones, file.place(items))
    if phones and phones[-1].end > whole.end + _MAX_REVERSAL_S:
        raise ProsodyError(
            f"{file.place([word])(0)}: the phones of {quoted(whole.text)} end at "
            f"{phones[-1].end:g} s, after the word; correct their durations"
        )
    return [Entry(whole.speaker, phone) for phone in phones]


def _with_unknown_phones(tiers: list[Tier]) -> list[Tier]:
    """A word that the aligner did not find gets the phone `spn`, so that it is no pause."""
    named = {tier.name: tier for tier in tiers}
    words, phones = named.get("words"), named.get("phones")
    if not isinstance(words, IntervalTier) or not isinstance(phones, IntervalTier):
        return tiers
    middles = [(start + end) / 2 for start, end, _ in phones]
    unknown = [
        Interval(start, end, "spn")
        for start, end, label in words
        if bisect_left(middles, start) == bisect_left(middles, end) and not is_silence(label)
    ]
    filled = IntervalTier("phones", cut_overlaps("phones", sorted([*phones, *unknown])))
    return [filled if tier is phones else tier for tier in tiers]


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
            'is JSON with no "segments", "words" or "tiers"; '
            "give that of Whisper, WhisperX, MFA, Gentle, Vosk or PocketSphinx"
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


def _piece_in(file: JsonFile, item: Fields) -> Piece:
    try:
        return _piece(item)
    except ProsodyError as error:
        raise ProsodyError(f"{file.place([item])(0)}: {error}") from None


def _piece(item: Fields) -> Piece:
    if not item.keys() & {"word", "text", "alignedWord", "words"}:
        raise ProsodyError(f'{quoted(item)} has no "text" or "word"; export the file again')
    text = _string(item.get("word", item.get("text", item.get("alignedWord", ""))), "text")
    where = quoted(text.strip())
    offsets, pair = item.get("offsets"), item.get("timestamp")
    if isinstance(offsets, dict):
        in_ms = [_seconds(offsets.get(key), where) for key in ("from", "to")]
        start, end = (None if ms is None or ms < 0 else ms / 1000 for ms in in_ms)
    elif isinstance(pair, list) and len(pair) == 2:
        start, end = (_seconds(time, where) for time in pair)
    else:
        start, end = _start_and_end(item, where)
    speaker = "" if item.get("speaker") is None else _string(item["speaker"], where)
    return Piece(text, start, end, whole_letters(speaker))


def _start_and_end(item: Fields, where: str) -> tuple[float | None, float | None]:
    start, end = _seconds(item.get("start"), where), _seconds(item.get("end"), where)
    if start is not None and end is None:
        duration = _seconds(item.get("duration"), where)
        end = None if duration is None else round(start + duration, 9)
    return start, end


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
