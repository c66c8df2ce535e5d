"""Labels in JSON: the tiers of the Montreal Forced Aligner and praatio, or a recogniser's text."""

import json
import re
from dataclasses import replace

from ...core.errors import ProsodyError, quoted
from ...core.files import clean
from ...core.limits import MAX_TIERS
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from . import whisper
from .json_values import Fields, objects, seconds, string, whole_letters


def loads(content: str | bytes) -> Utterance:
    """Read any of the layouts. Only whisper.cpp's comes as bytes: its tokens may cut a letter."""
    if isinstance(content, bytes):
        content = clean(content.decode(errors="surrogateescape"))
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
        return _grid(document)
    tiers, extras = whisper.read_tiers(document)
    return replace(from_file("json", None, tiers, extras=extras), language=_language(document))


def _language(document: object) -> str | None:
    """The code of the language that Whisper heard. whisper.cpp gives it under "result"."""
    fields = document.get("result", document) if isinstance(document, dict) else None
    code = fields.get("language") if isinstance(fields, dict) else None
    return code if isinstance(code, str) and re.fullmatch("[a-z]{2,3}", code) else None


def _grid(document: Fields) -> Utterance:
    given = document["tiers"]
    if isinstance(given, dict):
        named = list(zip(given, objects(list(given.values()), "tiers")))
    else:
        named = [(string(tier.get("name", ""), "name"), tier) for tier in objects(given, "tiers")]
    if not 0 < len(named) <= MAX_TIERS:
        raise ProsodyError(f"has {len(named)} tiers; give it from 1 to {MAX_TIERS}")
    tiers = [_tier(whole_letters(name), tier) for name, tier in named]
    edges = [seconds(document.get(key), key) for key in ("start", "end", "xmin", "xmax")]
    times = [time for tier in tiers if tier.items for time in tier.extent()]
    times += [time for time in edges if time is not None] or [0.0]
    return from_file("json", None, tiers, span=(min(times), max(times)))


def _tier(name: str, tier: Fields) -> Tier:
    entries = tier.get("entries")
    where = f"tier {quoted(name)}"
    if not isinstance(entries, list):
        raise ProsodyError(f'{where} has no list "entries"; export the alignment again')
    has_points = tier.get("type", tier.get("class")) in ("point", "TextTier")
    intervals = []
    for count, entry in enumerate(entries, 1):
        fits = isinstance(entry, list) and len(entry) == (2 if has_points else 3)
        start, end = (seconds(entry[at], where) for at in (0, -2)) if fits else (None, None)
        if start is None or end is None:
            form = "[time, label]" if has_points else "[start, end, label]"
            raise ProsodyError(f"{where}: entry {count} is not {form}; correct it")
        intervals.append(Interval(start, end, whole_letters(string(entry[-1], where))))
    intervals.sort(key=lambda interval: interval.start)
    if has_points:
        return PointTier(name, [Point(time, label) for time, _, label in intervals])
    return IntervalTier(name, intervals)
