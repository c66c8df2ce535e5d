"""From text to sound, words and phones with eSpeak NG."""

import base64
import re
from bisect import bisect_right
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from ..core.contour import Array
from ..core.errors import ProsodyError, quoted
from ..core.recording import Recording
from ..core.tiers import Interval, IntervalTier
from ..core.utterance import Utterance
from ..structure.espeak import run_espeak

_MARGIN = 0.1  # seconds of silence before and after


def speak_espeak(text: str, language: str) -> tuple[Utterance, Recording]:
    """The words, the IPA phones with stress marks, and the sound of a text."""
    reply = run_espeak(language, "speaking text", {"text": text})
    samples = np.frombuffer(base64.b64decode(reply["sound"]), np.int16).astype(np.float32) / 32768
    rate, margin = reply["rate"], round(_MARGIN * reply["rate"])
    spoken = [
        (position, Interval((start + margin) / rate, (end + margin) / rate, name))
        for position, start, end, name in _phones(reply["events"], samples)
    ]
    if not spoken:
        raise ProsodyError(f"{quoted(text)} has nothing to say; give some words")
    recording = Recording(np.pad(samples, margin), rate)
    tiers = [
        IntervalTier("words", _words(text, spoken, reply["phones_alone"])),
        IntervalTier("phones", [phone for _, phone in spoken]),
    ]
    return Utterance(tiers, 0.0, recording.duration, phone_set="ipa"), recording


def _phones(events: list[list[Any]], samples: Array) -> list[tuple[int, int, int, str]]:
    """Each phone's place in the text, first and last sample, and name.

    eSpeak reports a stop at its burst, so the silence before that is given back to it. A nameless
    phone is a pause, unless it is short and inside a word.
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
        if name and end > start:
            if phones:
                last_position, _, last_end, _ = phones[-1]
                shortest_pause = 2000 if position == last_position else 1000  # samples
                if start - last_end < shortest_pause:
                    start = last_end
            phones.append((position, start, end, name))
    return phones


def _words(text: str, spoken: list[tuple[int, Interval]], alone: dict[str, int]) -> list[Interval]:
    """The tokens of the text with their punctuation, each over its own phones."""
    tokens = list(re.finditer(r"\S+", text))
    offsets = [token.start() for token in tokens]
    owners = accumulate(
        (max(bisect_right(offsets, position) - 1, 0) for position, _ in spoken), max
    )
    groups = [
        (at, [phone for _, (_, phone) in group])
        for at, group in groupby(zip(owners, spoken), lambda pair: pair[0])
    ]
    words: list[Interval] = []
    for (first, phones), last in zip(groups, [at for at, _ in groups[1:]] + [len(tokens)]):
        labels = [token[0] for token in tokens[first:last]]
        counts = [alone[label] if any(c.isalnum() for c in label) else 0 for label in labels]
        if not any(counts):
            counts[0] = 1  # symbols alone: the first takes all the phones
        cuts = [round(len(phones) * n / sum(counts)) for n in accumulate(counts, initial=0)]
        for label, start, end in zip(labels, cuts, cuts[1:]):
            if end > start:
                words.append(Interval(phones[start].start, phones[end - 1].end, label))
            elif words:  # a dash or the like
                words[-1] = words[-1]._replace(label=f"{words[-1].label} {label}")
    return words
