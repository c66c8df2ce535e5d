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
from ..core.files import clean_text, decode_raw
from ..core.limits import MAX_TEXT_BYTES
from ..core.utterance import Utterance
from ..pipeline.contour import make_contour
from ..pipeline.generate import own_range
from ..pipeline.inputs.labels import STDIN, read_labels
from ..pipeline.options import ModelOptions, ReadOptions, SoundOptions
from ..pipeline.outputs.sound import phone_map_for
from ..pipeline.outputs.write import text_of
from ..structure.build import build_speech

# With no flush, an utterance ends at the next pause after so many lines, or at twice as many.
_MAX_LINES = 2000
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
    lines: Iterator[bytes], reading: ReadOptions, options: ModelOptions, sound: SoundOptions
) -> Iterator[str]:
    """The .pho text of each utterance. One that has no pitch keeps the range of the last."""
    if options.speaker:
        options = replace(options, speaker=options.loaded_speaker)  # its file is read once
    for utterance in _utterances(lines, reading.encoding):
        utterance = read_labels(replace(utterance, name=STDIN), reading)
        with in_file(STDIN):
            speech = build_speech(utterance) if utterance.phones else None
            if not speech or not speech.syllables:
                silent = replace(utterance, pitch=None)
                yield pho.dumps(silent, phone_map_for(silent, sound))
                continue
            if pitch_range := own_range(speech):
                options = replace(options, pitch_range=pitch_range)
            yield text_of(make_contour(utterance, options, None), "pho", sound)


def _utterances(lines: Iterator[bytes], encoding: str | None) -> Iterator[Utterance]:
    """Each utterance as soon as a flush ends it."""
    reader = Reader()
    with in_file(STDIN):
        for line in lines:
            if len(line) == _MAX_LINE_BYTES:
                raise ProsodyError(f"line {reader.line + 1} has no end; send one phone a line")
            raw = decode_raw(line.partition(b"\0")[0], encoding)
            for text in clean_text(blank_inner_returns(raw + "\n\n")).rstrip("\n").split("\n"):
                flushed = reader.feed(text)
                in_pause = bool(reader.phones) and reader.phones[-1].label == "_"
                overlong = len(reader.lines) >= (_MAX_LINES if in_pause else 2 * _MAX_LINES)
                if overlong and not flushed:
                    note(
                        "stream-without-flush",
                        f"no flush came for {_MAX_LINES} lines, so the stream is cut at pauses",
                    )
                if flushed or overlong:
                    yield reader.finish_utterance()
        if reader.lines:
            yield reader.finish_utterance()
