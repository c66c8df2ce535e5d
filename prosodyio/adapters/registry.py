"""The table of formats, and reading and writing any of them.

A format's module is imported when it is first used, which keeps start-up short.
"""

import importlib
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..core.contour import Track
from ..core.diagnostics import note
from ..core.errors import ProsodyError, UsageError, listed, quoted
from ..core.files import check_size, clean_text, decode_raw
from ..core.memory import without_collections
from ..core.tilt import EVENT_TIER, TILT_TIER
from ..core.utterance import Utterance
from .common import single_tier, without_overlaps, without_returns
from .detect import declared_encoding, detect, detect_binary, is_plain_htk, is_table, is_transcript
from .times import doubt_times

if TYPE_CHECKING:
    from .mbrola.phone_map import PhoneMap


class Format(NamedTuple):
    """One row of the table of formats. Most rows need only the first four fields and a rank.

    Attributes:
        extension: What its files are called when we write them.
        module: Its module in this package.
        tiers: The tiers that it can hold. "events" are Tilt's.
        pitch: Whether it holds pitch as "points", as "frames" with voicing, or not at all.
        reader: The module's function from content to an Utterance. Content is text, unless
            `detect_binary` knows it.
        writer: The module's function from an Utterance to text; None if it is only read.
        label_rank: Its place, from 1, when labels are sought in a folder or beside a recording;
            None if it is not sought. From `_FIRST_EXPORT_RANK` on, a file is read only if no file
            of the same stem ranks before it.
        aliases: Extensions, without the dot, that stand for it though they are not its name.
        input_aliases: The same, for inputs only.
        output_aliases: The same, for outputs only.
        reader_options: The arguments of `loads` that its reader takes too.
        raw_text: Whether its reader gets the text with the line ends as they were.
        keeps_extras: Whether its writer keeps a file's `Source.extras` when the content changes.
        starts_at_zero: Whether it holds durations only, and so loses the start time.
        known_by_shape: Whether only the shape of its rows tells it, which odd labels can change.
    """

    extension: str
    module: str
    tiers: Literal["all", "one", "phones", "events", "none"]
    pitch: Literal["points", "frames", "none"]
    reader: str = "loads"
    writer: str | None = "dumps"
    label_rank: int | None = None
    aliases: tuple[str, ...] = ()
    input_aliases: tuple[str, ...] = ()
    output_aliases: tuple[str, ...] = ()
    reader_options: tuple[Literal["name", "with_targets"], ...] = ()
    raw_text: bool = False
    keeps_extras: bool = False
    starts_at_zero: bool = False
    known_by_shape: bool = False

    @property
    def writable(self) -> bool:
        """Whether it has a writer."""
        return self.writer is not None

    def read(self, content: str | bytes, **options: object) -> Utterance:
        """Call the reader, with those of the options that it takes."""
        return self._function(self.reader)(content, **{k: options[k] for k in self.reader_options})

    def write(self, utterance: Utterance, **options: object) -> str:
        """Call the writer."""
        assert self.writer, "the outputs of a run are checked against `writable`"
        return self._function(self.writer)(utterance, **options)

    def _function(self, name: str) -> Any:
        return getattr(importlib.import_module(f".{self.module}", __package__), name)


# fmt: off
FORMATS = {
    "utt": Format(
        ".utt", "festival.utt", "all", "points",
        label_rank=1, reader_options=("with_targets",), keeps_extras=True,
    ),
    "textgrid": Format(".TextGrid", "praat.textgrid", "all", "points", label_rank=2),
    "textgrid-short": Format(".TextGrid", "praat.textgrid", "all", "points", writer="dumps_short"),
    "pho": Format(
        ".pho", "mbrola.pho", "phones", "points",
        label_rank=3, raw_text=True, keeps_extras=True, starts_at_zero=True, known_by_shape=True,
    ),
    "pitchtier": Format(".PitchTier", "praat.pitch", "none", "points"),
    "pitchtier-short": Format(".PitchTier", "praat.pitch", "none", "points", writer="dumps_short"),
    "pitchtier-spreadsheet": Format(
        ".PitchTier", "praat.pitch", "none", "points", writer="dumps_spreadsheet",
    ),
    "pitchtier-headerless": Format(
        ".PitchTier", "praat.pitch", "none", "points", writer="dumps_headerless",
    ),
    "pitch": Format(".Pitch", "praat.pitch", "none", "frames", reader="loads_pitch", writer=None),
    "xlabel": Format(
        ".lab", "festival.lab", "one", "none",
        reader="loads_xlabel", writer="dumps_xlabel", label_rank=4, aliases=("ton",),
        known_by_shape=True,
    ),
    "htk": Format(
        ".lab", "festival.lab", "one", "none",
        reader="loads_htk", writer="dumps_htk", known_by_shape=True,
    ),
    "est": Format(".f0", "festival.est_track", "none", "frames", aliases=("f0",)),
    "tilt": Format(".tilt", "festival.tilt", "events", "none"),
    "csv": Format(
        ".csv", "annotation.table", "none", "frames",
        writer="dumps_track", reader_options=("name",),
    ),
    "table": Format(
        ".csv", "annotation.table", "all", "points",
        writer="dumps_table", label_rank=13, input_aliases=("tsv",), reader_options=("name",),
    ),
    "notation": Format(".notation", "annotation.notation", "all", "none", writer=None),
    "ctm": Format(
        ".ctm", "annotation.ctm", "one", "none",
        label_rank=12, reader_options=("name",), known_by_shape=True,
    ),
    "audacity": Format(
        ".txt", "annotation.audacity", "one", "none",
        label_rank=14, output_aliases=("txt",), known_by_shape=True,
    ),
    "eaf": Format(".eaf", "annotation.eaf", "all", "none", label_rank=10),
    "elan-text": Format(".txt", "annotation.elan_text", "all", "none", writer=None),
    "json": Format(".json", "annotation.json_labels", "all", "none", writer=None, label_rank=11),
    "srt": Format(".srt", "annotation.subtitles", "one", "none", writer=None, label_rank=15),
    "vtt": Format(".vtt", "annotation.subtitles", "one", "none", writer=None, label_rank=16),
}
# fmt: on

# Aligners and recognisers export one result in several formats, of which we read the richest.
_FIRST_EXPORT_RANK = 10
# `--from` also takes the name of a program. With None, the content tells which format it wrote.
_PROGRAMS = dict.fromkeys(("elan", "whisper", "whisperx", "mfa", "gentle", "vosk", "pocketsphinx"))

# `lab` is no row: it stands for xlabel or HTK, whichever the content shows or `resolve` picks.
ALIASES = {alias: name for name, row in FORMATS.items() for alias in row.aliases} | {"lab": "lab"}
OUTPUT_ALIASES = ALIASES | {a: name for name, row in FORMATS.items() for a in row.output_aliases}
_INPUT_ALIASES = ALIASES | {a: name for name, row in FORMATS.items() for a in row.input_aliases}


def _label_extensions(first_rank: int) -> tuple[str, ...]:
    """The extensions of label files from a rank on, in lower case and in order of rank."""
    rows = [row for row in FORMATS.values() if (row.label_rank or 0) >= first_rank]
    extensions = []
    for row in sorted(rows, key=lambda row: row.label_rank or 0):
        extensions += [row.extension.lower(), *(f".{alias}" for alias in row.input_aliases)]
    return tuple(extensions)


LABEL_EXTENSIONS = _label_extensions(1)
EXPORT_EXTENSIONS = _label_extensions(_FIRST_EXPORT_RANK)


def pitch_extensions(*preferred: str) -> tuple[str, ...]:
    """The extensions of the formats that hold only pitch, in lower case, the `preferred` first."""
    extensions = [row.extension.lower() for row in FORMATS.values() if row.tiers == "none"]
    return tuple(dict.fromkeys([*preferred, *extensions]))


@without_collections()
def loads(
    content: str | bytes,
    format: str | None = None,
    encoding: str | None = None,
    name: str = "",
    *,
    with_targets: bool = True,
) -> Utterance:
    """The utterance in a file's content.

    Args:
        content: The file's text or bytes.
        format: What `--from` names. Without it the content tells the format, or else the extension.
        encoding: The encoding of bytes that have no byte-order mark.
        name: The file's name.
        with_targets: Whether the pitch of a .utt is needed.
    """
    check_size(len(content))
    format = _input_format(format)
    if isinstance(content, bytes) and (binary := detect_binary(content)):
        row = FORMATS[binary]
    else:
        if isinstance(content, bytes):
            content = decode_raw(content, encoding or declared_encoding(content))
        text = clean_text(content)
        extension = format or os.path.splitext(name)[1][1:].lower()
        row = FORMATS[format if format in FORMATS else _format_of(text, extension)]
        if not row.raw_text:
            content = text
    utterance = replace(row.read(content, name=name, with_targets=with_targets), name=name)
    doubt_times(utterance)
    return utterance


def _input_format(given: str | None) -> str | None:
    """The format that `--from` names, or "lab"; None leaves it to the content."""
    if given is None:
        return None
    key = given.lower().lstrip(".")
    format = (_INPUT_ALIASES | _PROGRAMS).get(key, key)
    if format not in (None, "lab", *FORMATS):
        raise UsageError(f"no input format {quoted(format)}; choose one of: {listed(FORMATS)}")
    return format


def _format_of(text: str, extension: str) -> str:
    """The format that the content shows, or else the extension."""
    # A broken .pho may look like a transcript, and its own reader can best say what is wrong.
    if extension not in FORMATS and is_transcript(text):
        raise ProsodyError(
            "is a transcript with no times (no start and end time for any word); align it with "
            "`prosodyio align`, or give the recording as IN"
        )
    found = detect(text)
    if extension == "lab" and (found is None or (found == "audacity" and is_plain_htk(text))):
        return "htk"
    if extension in ("pitchtier", "ctm") and found == "pho":  # whole numbers fit a .pho too
        return extension
    found = found or _INPUT_ALIASES.get(extension, extension)
    if found in FORMATS:
        return found
    if is_table(text):
        return "table"  # whose reader says what the header lacks
    raise ProsodyError(f"line 1: not a known format; name one with --from: {listed(FORMATS)}")


def resolve(format: str, utterance: Utterance) -> str:
    """The format to write where an extension has two.

    A .lab is xlabel unless it was HTK. A .csv is a track, unless there is no pitch or the
    utterance is an unchanged table.
    """
    original = utterance.source.format if utterance.source else ""
    if format == "lab":
        return "htk" if original == "htk" else "xlabel"
    was_table = original == "table" and _is_unchanged(utterance)
    if format == "csv" and (was_table or not utterance.pitch):
        return "table"
    return format


@without_collections()
def dumps(utterance: Utterance, format: str, phone_map: "PhoneMap | None" = None) -> str:
    """The text of an utterance in a format. Unchanged, it goes back into its own format whole."""
    row = FORMATS[format]
    if phone_map and row.tiers == "phones":
        return row.write(utterance, phone_map=phone_map)
    if (text := _original_text(utterance, format)) is not None:
        return text
    if row.tiers == "none":
        return row.write(utterance)
    utterance = without_overlaps(utterance)
    text = row.write(utterance)
    if "\r" in text:
        text = row.write(without_returns(utterance))
    if "\0" in text:
        raise ProsodyError(
            "a label holds null characters, as text in a wrong encoding does; remove them"
        )
    if row.known_by_shape and not _is_recognised(text, format):
        raise ProsodyError(
            f"as {format}, these labels or times would be taken for another format; "
            "rename the first labels, or write a .TextGrid"
        )
    return text


def _is_recognised(text: str, format: str) -> bool:
    try:
        return _format_of(text, FORMATS[format].extension[1:].lower()) == format
    except ProsodyError:
        return False


def _is_unchanged(utterance: Utterance) -> bool:
    source = utterance.source
    return bool(source and source.pitch is utterance.pitch and source.tiers == utterance.tiers)


def _original_text(utterance: Utterance, format: str) -> str | None:
    """The text that an utterance was read from, if it is unchanged and in that format."""
    source = utterance.source
    return source.text if source and source.format == format and _is_unchanged(utterance) else None


def report_losses(utterance: Utterance, format: str) -> None:
    """Note what the reader repaired, and in one line what the format cannot hold."""
    source = utterance.source
    if source and source.repairs:
        note("file-repaired", "repaired: " + listed(source.repairs, 3))
    if _original_text(utterance, format) is None and (lost := _losses(utterance, format)):
        note(
            "format-loses-content",
            f"{FORMATS[format].extension} cannot hold, so left out: {listed(lost, 20)}",
        )


def _losses(utterance: Utterance, format: str) -> list[str]:
    """The parts of an utterance that a format cannot hold."""
    source, row = utterance.source, FORMATS[format]
    written = _written_tiers(utterance, row)
    lost = [f"tier {quoted(tier.name)}" for tier in utterance.tiers if tier.name not in written]
    if row.starts_at_zero and utterance.start:
        lost.append(f"the start time of {utterance.start:g} s")
    if utterance.pitch and row.pitch == "none":
        lost.append("the pitch")
    has_unvoiced_frames = isinstance(utterance.pitch, Track) and not utterance.pitch.f0.all()
    if has_unvoiced_frames and row.pitch == "points":
        lost.append("which frames are unvoiced")
    if source and not (row.keeps_extras and source.format == format):
        lost += source.extras
    return lost


def _written_tiers(utterance: Utterance, row: Format) -> set[str]:
    """The names of the tiers that go into a format."""
    match row.tiers:
        case "all":
            return {tier.name for tier in utterance.tiers}
        case "one":
            return {single_tier(utterance).name}
        case "phones":
            phones = utterance.role("phones")
            return {phones.name if phones else "", "flush"}
        case "events":
            return {EVENT_TIER, TILT_TIER}
        case "none":
            return set()
