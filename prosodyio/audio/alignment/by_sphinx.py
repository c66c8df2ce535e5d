"""Aligns English with PocketSphinx, which takes a sentence or two at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.errors import import_extra
from ...core.recording import Recording
from ...core.tiers import Interval
from .pronunciations import Pronunciation
from .spectra import STEP
from .words import Found, Tolerance

_RATE = 16000  # Hz, as the acoustic model was trained
_BEAM = 1e-80  # wider than for recognition, since there is only one sentence to follow
_TOLERANCE = Tolerance(usual=20.0, stretch=70.0, word=45.0)


def align_by_sphinx(
    recording: Recording,
    span: tuple[float, float],
    words: Sequence[str],
    ways: Mapping[str, Sequence[Pronunciation]],
) -> list[Found] | None:
    """Each word with its ARPAbet phones, within a span of seconds. None if they cannot be there."""
    start, end = round(span[0] / STEP) * STEP, min(span[1], recording.duration)
    sound = _as_pcm(recording, start, end)
    decoder = _decoder([ways[word] for word in words])
    sayable = [number for number, word in enumerate(words) if ways[word]]
    try:
        decoder.set_align_text(" ".join(f"w{number}" for number in sayable))
        _decode(decoder, sound)
        decoder.set_alignment()  # a second pass, for the phones of the words that the first chose
        _decode(decoder, sound)
    except RuntimeError:
        return None
    regrets = np.full(decoder.n_frames(), np.nan)
    placed: dict[int, list[tuple[int, int, str]]] = {}
    for word in decoder.get_alignment() or ():
        for phone in word:
            first, last = phone.start, phone.start + phone.duration
            regret, is_word = -phone.score / phone.duration, word.name.startswith("w")
            if is_word or regret > _TOLERANCE.stretch:  # a pause counts if it lies over speech
                regrets[first:last] = regret
            if is_word:
                number = int(word.name[1:].partition("(")[0])
                placed.setdefault(number, []).append((first, last, phone.name))
    if list(placed) != sayable:
        return None
    found = [Found(word) for word in words]
    misfits = _TOLERANCE.misfits(regrets, [(own[0][0], own[-1][1]) for own in placed.values()])
    for (number, own), misfit in zip(placed.items(), misfits):
        phones = [
            Interval(round(start + first * STEP, 4), round(min(start + last * STEP, end), 4), name)
            for first, last, name in own
        ]
        found[number] = Found(words[number], phones, misfit)
    return found


def _decoder(ways: Sequence[Sequence[Pronunciation]]) -> Any:
    """A new decoder, since a used one remembers the last noise. It knows the words by number."""
    sphinx = import_extra("pocketsphinx", "align", "aligning English")
    beams = dict.fromkeys(("beam", "pbeam", "wbeam"), _BEAM)
    # With all states scored, a phone's score says how much better another sound would fit.
    decoder = sphinx.Decoder(
        lm=None, dict=None, loglevel="FATAL", bestpath=False, compallsen=True, **beams
    )
    for number, own in enumerate(ways):
        for variant, phones in enumerate(own, 1):
            name = f"w{number}({variant})" if variant > 1 else f"w{number}"
            decoder.add_word(name, " ".join(phones), False)
    return decoder


def _decode(decoder: Any, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()


def _as_pcm(recording: Recording, start: float, end: float) -> bytes:
    """A stretch at the model's rate and a usual level, with a little noise in digital silence."""
    samples = recording.samples[round(start * recording.rate) : round(end * recording.rate)]
    count = max(round(len(samples) * _RATE / recording.rate), 2)
    samples = np.fft.irfft(np.fft.rfft(samples - samples.mean()), count)
    samples *= 16000 / (np.abs(samples).max() + 1e-12)
    samples += np.random.default_rng(0).normal(0, 1, count)
    return np.rint(samples).astype("<i2").tobytes()
