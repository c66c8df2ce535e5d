"""From text to sound, words and phones with eSpeak NG."""

import base64
import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np

from ..core.contour import Array
from ..core.errors import ProsodyError, quoted
from ..core.recording import Recording
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance
from ..structure.espeak import run_espeak

_MARGIN = 0.1  # seconds of silence before and after
_SHARE_OF_VOWEL = 0.35
_TOKEN = re.compile(r"[^\s。？！，、；：]+[。？！，、；：]*|\S+")  # no space follows a wide mark
_SOUNDING = 0.01  # the least peak of a stretch of voice


def speak_espeak(text: str, language: str) -> tuple[Utterance, Recording]:
    """The words, the IPA phones with stress marks, and the sound of a text."""
    tokens = list(_TOKEN.finditer(text))
    shares, recording = _speak(text, [token.span() for token in tokens], language)
    if not any(shares):
        raise ProsodyError(f"{quoted(text)} has nothing to say; give some words")
    words: list[Interval] = []
    for token, phones in zip(tokens, shares):
        if phones:
            words.append(Interval(phones[0].start, phones[-1].end, token[0]))
        elif words:  # a dash or the like
            words[-1] = words[-1]._replace(label=f"{words[-1].label} {token[0]}")
    tiers = [
        IntervalTier("words", words),
        IntervalTier("phones", [phone for phones in shares for phone in phones]),
    ]
    return Utterance(tiers, 0.0, recording.duration, phone_set="ipa"), recording


def speak_words(words: Sequence[str], language: str) -> tuple[list[list[Interval]], Recording]:
    """The phones of each word, which may be none, and the sound of them all."""
    starts = accumulate((len(word) + 1 for word in words), initial=0)
    spans = [(start, start + len(word)) for start, word in zip(starts, words)]
    return _speak(" ".join(words), spans, language)


def _speak(
    text: str, spans: Sequence[tuple[int, int]], language: str
) -> tuple[list[list[Interval]], Recording]:
    """The phones of the token at each span of a text, and the sound."""
    tokens = [text[start:end] for start, end in spans]
    reply = run_espeak(language, "speaking text", {"text": text, "tokens": tokens})
    samples = np.frombuffer(base64.b64decode(reply["sound"]), np.int16).astype(np.float32) / 32768
    rate, margin = reply["rate"], round(_MARGIN * reply["rate"])
    spoken = [
        (position, Interval((start + margin) / rate, (end + margin) / rate, name))
        for position, start, end, name in _phones(reply["events"], samples)
    ]
    counts = [
        count if any(character.isalnum() for character in token) else 0
        for token, count in zip(tokens, reply["phones_alone"])
    ]
    shares = _shared_out(spoken, [start for start, _ in spans], counts)
    return shares, Recording(np.pad(samples, margin), rate)


def _phones(events: list[list[Any]], samples: Array) -> list[tuple[int, int, int, str]]:
    """Each phone's place in the text, first and last sample, and name.

    eSpeak reports a stop at its burst, so the silence before that is given back to it. A nameless
    phone is a pause, unless it is short or sounds throughout. A phone that eSpeak gives no length,
    as it does a Dutch final l, is the end of the sound before it.
    """
    starts: list[tuple[int, int, str]] = []
    position = 0
    for kind, value, sample in events:
        if kind == "word":
            position = value
        elif not value.startswith("("):  # a switch of language
            begin = starts[-1][1] if starts else sample
            if value and starts and starts[-1][2]:
                sounding = np.flatnonzero(np.abs(samples[begin:sample]) > 1e-3)
                sample = begin + int(sounding[-1]) + 1 if len(sounding) else sample
            starts.append((position, sample, "j" if value == "ʲ" else value))
    phones: list[tuple[int, int, int, str]] = []
    ends = [sample for _, sample, _ in starts[1:]] + [len(samples)]
    for (position, start, name), end in zip(starts, ends):
        if name and end == start and phones and phones[-1][2] == start:
            last_position, last_start, _, last_name = phones.pop()
            start -= round(_SHARE_OF_VOWEL * (start - last_start))
            phones.append((last_position, last_start, start, last_name))
        if name and end > start:
            if phones:
                last_position, last_start, last_end, last_name = phones[-1]
                shortest_pause = 2000 if position == last_position else 1000  # samples
                if start - last_end < shortest_pause:
                    start = last_end
                elif _sounds_throughout(samples[last_end:start]):
                    phones[-1] = last_position, last_start, start, last_name
            phones.append((position, start, end, name))
    return phones


def _sounds_throughout(samples: Array) -> bool:
    """Whether a nameless stretch is a glide between two vowels, and no pause."""
    return all(np.abs(part).max() > _SOUNDING for part in np.array_split(samples, 4))


def _shared_out(
    spoken: list[tuple[int, Interval]], offsets: list[int], alone: list[int]
) -> list[list[Interval]]:
    """The phones of each token. Tokens said as one share by the counts that they have `alone`."""
    owners = accumulate(
        (max(bisect_right(offsets, position) - 1, 0) for position, _ in spoken), max
    )
    groups = [
        (at, [phone for _, (_, phone) in group])
        for at, group in groupby(zip(owners, spoken), lambda pair: pair[0])
    ]
    shares: list[list[Interval]] = [[] for _ in offsets]
    for (first, phones), last in zip(groups, [at for at, _ in groups[1:]] + [len(offsets)]):
        counts = alone[first:last]
        if not any(counts):
            counts[0] = 1  # symbols alone: the first takes all the phones
        cuts = [round(len(phones) * n / sum(counts)) for n in accumulate(counts, initial=0)]
        shares[first:last] = [phones[start:end] for start, end in pairwise(cuts)]
    return shares
