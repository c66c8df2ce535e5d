"""The formats by name: what each can hold, and reading and writing any of them."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, NamedTuple

from ..core.contour import Track
from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, listed, quoted
from ..core.files import characters, check_size, clean
from ..core.tilt import EVENT_TIER, TILT_TIER
from ..core.utterance import Utterance
from .common import single_tier
from .detect import declared_encoding, detect, detect_binary, is_plain_htk, is_table, is_transcript
from .dispatch import read_as, write_as
from .mbrola import pho_writer
from .mbrola.pho import join_strays
from .mbrola.phone_map import PhoneMap


class Format(NamedTuple):
    """A format's extension, which tiers and pitch it can hold, and whether we write it."""

    extension: str
    tiers: Literal["all", "one", "phones", "events", "none"]
    pitch: Literal["points", "frames", ""]
    writable: bool = True


FORMATS = {
    "utt": Format(".utt", "all", "points"),
    "textgrid": Format(".TextGrid", "all", "points"),
    "textgrid-short": Format(".TextGrid", "all", "points"),
    "pho": Format(".pho", "phones", "points"),
    "pitchtier": Format(".PitchTier", "none", "points"),
    "pitchtier-short": Format(".PitchTier", "none", "points"),
    "pitchtier-spreadsheet": Format(".PitchTier", "none", "points"),
    "pitchtier-headerless": Format(".PitchTier", "none", "points"),
    "pitch": Format(".Pitch", "none", "frames", writable=False),
    "xlabel": Format(".lab", "one", ""),
    "htk": Format(".lab", "one", ""),
    "est": Format(".f0", "none", "frames"),
    "tilt": Format(".tilt", "events", ""),
    "csv": Format(".csv", "none", "frames"),
    "table": Format(".csv", "all", "points"),
    "notation": Format(".notation", "all", "", writable=False),
    "ctm": Format(".ctm", "one", ""),
    "audacity": Format(".txt", "one", ""),
    "eaf": Format(".eaf", "all", ""),
    "json": Format(".json", "all", "", writable=False),
    "srt": Format(".srt", "one", "", writable=False),
    "vtt": Format(".vtt", "one", "", writable=False),
}
# Extensions that are not a format's name. `lab` stands for whichever of the two suits.
ALIASES = {"f0": "est", "ton": "xlabel", "lab": "lab"}
# Further names for --from: a file's kind as its users call it.
_INPUT_NAMES = {"tsv": "table", "whisper": None, "whisperx": None, "mfa": None, "elan": "eaf"}


@contextmanager
def _without_collections() -> Iterator[None]:
    """Python's cycle collector would walk a large file's items again and again as they pile up."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collections()
def loads(
    content: str | bytes,
    format: str | None = None,
    encoding: str | None = None,
    name: str = "",
    *,
    with_targets: bool = True,
) -> Utterance:
    """Read a file's content. `name`'s extension counts only if the content tells nothing."""
    check_size(len(content))
    format = format and format.lower().lstrip(".")
    format = (ALIASES | _INPUT_NAMES).get(format or "", format)
    if format not in (None, "lab", *FORMATS):
        raise UsageError(f"no input format {quoted(format)}; choose one of: {listed(FORMATS)}")
    found = detect_binary(content) if isinstance(content, bytes) else None
    extension = format or os.path.splitext(name)[1][1:].lower()
    if not found:
        if isinstance(content, bytes):
            content = characters(content, encoding or declared_encoding(content))
        raw, content = content, clean(content)
        found = format if format in FORMATS else _format_of(content, extension)
    by_extension = {"lab": "htk", "tsv": "table"}.get(extension)
    found = found or by_extension or ALIASES.get(extension, extension)
    if found not in FORMATS:
        raise ProsodyError(f"line 1: not a known format; name one with --from: {listed(FORMATS)}")
    if found == "pho":
        content = clean(join_strays(raw))
    return replace(read_as(found, content, name, with_targets=with_targets), name=name)


def _format_of(text: str, extension: str) -> str | None:
    """The format by content. A .pho that is broken may look like text, so it keeps its errors."""
    if extension not in FORMATS and is_transcript(text):
        raise ProsodyError(
            "is a transcript with no times (no start and end time for any word); align it with "
            "`prosodyio align`, or give the recording as IN"
        )
    found = detect(text)
    if found == "audacity" and extension == "lab" and is_plain_htk(text):
        return "htk"
    if found is None and extension not in (*FORMATS, *ALIASES) and is_table(text):
        return "table"  # whose reader says what the header lacks
    return found


def resolve(format: str, utterance: Utterance) -> str:
    """A .lab stays HTK if it was, and a .csv is a table if there is no pitch or it was one."""
    source = utterance.source
    was = source.format if source else ""
    if format == "lab":
        return "htk" if was == "htk" else "xlabel"
    if format == "csv" and (not utterance.pitch or (was == "table" and _untouched(utterance))):
        return "table"
    return format


def _untouched(utterance: Utterance) -> bool:
    source = utterance.source
    return bool(source and source.pitch is utterance.pitch and source.tiers == utterance.tiers)


def _original_text(utterance: Utterance, format: str) -> str | None:
    """The text that an utterance was read from, if it is unchanged and in that format."""
    source = utterance.source
    return source.text if source and source.format == format and _untouched(utterance) else None


@_without_collections()
def dumps(utterance: Utterance, format: str, phone_map: PhoneMap | None = None) -> str:
    """The text of an utterance in a format. Unchanged, it goes back into its own format whole."""
    if format == "pho" and phone_map:
        return pho_writer.dumps(utterance, phone_map)
    if (text := _original_text(utterance, format)) is not None:
        return text
    return write_as(format, utterance)


def report_losses(utterance: Utterance, format: str) -> None:
    """Say what was repaired, and in one line what the format cannot hold."""
    source, target = utterance.source, FORMATS[format]
    if source and source.repairs:
        note("file-repaired", "repaired: " + listed(source.repairs, 3))
    if _original_text(utterance, format) is not None:
        return
    if target.tiers == "one":
        kept = [single_tier(utterance).name]
    elif target.tiers == "phones":
        kept = [getattr(utterance.role("phones"), "name", ""), "flush"]
    elif target.tiers == "events":
        kept = [EVENT_TIER, TILT_TIER]
    else:
        kept = []
    lost = [
        f"tier {quoted(tier.name)}"
        for tier in utterance.tiers
        if target.tiers != "all" and tier.name not in kept
    ]
    if format == "pho" and utterance.start:
        lost.append(f"the start time of {utterance.start:g} s")
    if utterance.pitch and not target.pitch:
        lost.append("the pitch")
    has_zeros = isinstance(utterance.pitch, Track) and not utterance.pitch.f0.all()
    if has_zeros and target.pitch == "points":
        lost.append("which frames are unvoiced")
    if source and (source.format != format or format not in ("utt", "pho")):
        lost += source.extras
    if lost:
        note(
            "format-loses-content",
            f"{target.extension} cannot hold, so left out: {listed(lost, 20)}",
        )
