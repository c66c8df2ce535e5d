"""The MBROLA filter: each finished utterance of a .pho stream goes on at once."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import BinaryIO

from ..adapters.detect import detect
from ..adapters.mbrola import pho
from ..adapters.mbrola.parser import Reader, blank_inner_returns
from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, clean_text, decode_raw
from ..core.limits import MAX_TEXT_BYTES
from ..core.utterance import Utterance
from ..pipeline.contour import make_contour
from ..pipeline.generate import own_range
from ..pipeline.inputs.labels import STDIN, read_labels
from ..pipeline.options import ModelOptions, ReadOptions, SoundOptions
from ..pipeline.outputs.sound import phone_map_for
from ..pipeline.outputs.write import text_of
from ..structure.build import build_speech
from .places import without_absent_places
from .voice_level import VoiceLevel

# With no flush, an utterance ends at the next pause after so many lines, or at twice as many.
_MAX_LINES = 2000
_SENTENCE_PAUSE_S = 0.25
_PATIENCE_LINES = 100  # for so many more, it waits for a pause that ends a sentence
_MAX_LINE_BYTES = 1 << 20
_UTF16_BOMS = (b"\xff\xfe", b"\xfe\xff")
# Lines that do not tell whether a stream is a .pho: blank lines, comments and flushes, and the
# header of an xlabel file, which looks much like phones.
_INCONCLUSIVE_LINE = re.compile(
    rb"(\xef\xbb\xbf)?\s*($|[;#]|(signal|type|colou?r|nfields|separator)\s)"
)


def pho_lines(stream: BinaryIO, format: str | None) -> Iterator[bytes] | bytes:
    """The lines of a stream as they come, if it starts like a .pho; else all its bytes."""
    lines = iter(lambda: stream.readline(_MAX_LINE_BYTES), b"")
    head = []
    for line in islice(lines, _MAX_LINES):
        head.append(line)
        if not _INCONCLUSIVE_LINE.match(line):
            break
    start = b"".join(head)
    is_utf16_or_32 = b"\0" in start[:4] or start.startswith(_UTF16_BOMS)
    if start.strip() and not is_utf16_or_32:
        with in_file(STDIN):
            if (
                format or detect(clean_text(start.decode(errors="replace"))) or ""
            ).lower() == "pho":
                return chain(head, lines)
    return start + stream.read(MAX_TEXT_BYTES + 1)


def filter_stream(
    lines: Iterator[bytes],
    reading: ReadOptions,
    options: ModelOptions,
    sound: SoundOptions,
    text: PathLike | None = None,
) -> Iterator[str]:
    """The .pho text of each utterance. The `text` is what the whole stream says."""
    if options.speaker:
        options = replace(options, speaker=options.loaded_speaker)  # its file is read once
    level, words = VoiceLevel(), None
    if text is not None:
        from ..pipeline.inputs.pho_text import PhoText

        words = PhoText(text, reading)
    min_pause_s = 0.0 if options.is_literal else _SENTENCE_PAUSE_S
    for utterance in _utterances(lines, reading.encoding, min_pause_s):
        utterance = read_labels(replace(utterance, name=STDIN), reading)
        with in_file(STDIN):
            speech = build_speech(utterance) if utterance.phones else None
            if not speech or not speech.syllables:
                silent = replace(utterance, pitch=None)
                yield pho.dumps(silent, phone_map_for(silent, sound))
                continue
            if pitch_range := own_range(speech) if options.is_literal else level.range_for(speech):
                options = replace(options, pitch_range=pitch_range)
            utterance = words.on_phones_if_fit(utterance) if words else utterance
            result = make_contour(utterance, without_absent_places(options, utterance), None)
            yield text_of(result, "pho", sound)
    if words:
        words.check_all_said()
        yield ""  # so that the warning is printed


def _utterances(
    lines: Iterator[bytes], encoding: str | None, min_pause_s: float
) -> Iterator[Utterance]:
    """Each utterance as soon as a flush ends it. With no flush, a long pause does so in the end."""
    reader = Reader()
    with in_file(STDIN):
        for line in lines:
            if len(line) == _MAX_LINE_BYTES:
                raise ProsodyError(f"line {reader.line + 1} has no end; send one phone a line")
            raw = decode_raw(line.partition(b"\0")[0], encoding)
            for text in clean_text(blank_inner_returns(raw + "\n\n")).rstrip("\n").split("\n"):
                flushed = reader.feed(text)
                overlong = _is_overlong(reader, min_pause_s)
                if overlong and not flushed:
                    note(
                        "stream-without-flush",
                        f"no flush came for {_MAX_LINES} lines, so the stream is cut at pauses",
                    )
                if flushed or overlong:
                    yield reader.finish_utterance()
        if reader.lines:
            yield reader.finish_utterance()


def _is_overlong(reader: Reader, min_pause_s: float) -> bool:
    """Whether to cut here. The more lines have come, the less of a pause it takes."""
    excess = len(reader.lines) - _MAX_LINES
    if 0 <= excess < _MAX_LINES and reader.phones and reader.phones[-1].label == "_":
        start, end, _ = reader.phones[-1]
        return excess >= _PATIENCE_LINES or end - start >= min_pause_s
    return excess >= _MAX_LINES
