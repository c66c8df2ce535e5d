"""Sound without a recording: eSpeak NG, the user's own MBROLA and Festival, and a hum.

Text reaches another program as data, never through a shell.
"""

import base64
import os
import re
import shutil
import subprocess
import tempfile
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.contour import FRAME_S, Array, Contour, Spans, frame_times, mask
from ..core.diagnostics import note
from ..core.errors import ProsodyError, in_file, quoted
from ..core.files import PathLike, depend_on
from ..core.recording import Recording
from ..core.sexpr import quote
from ..core.tiers import Interval, IntervalTier
from ..core.timing import Timing
from ..core.utterance import Utterance
from ..structure.espeak.client import run_espeak
from ..structure.espeak.spelling import as_ipa
from .files import BLOCK_SAMPLES, load_recording
from .level import fix_length

# No space follows a wide mark, and none need follow a dash.
TOKEN = re.compile(r"[^\s。？！，、；：—]+(?:—[\"”’]?|[。？！，、；：]*)|\S+")

# eSpeak's speech.
_MARGIN_S = 0.1  # of silence before and after
_SILENCE_AMPLITUDE = 1e-3
_MIN_VOICE_AMPLITUDE = 0.01
_MIN_PAUSE_SAMPLES = 1000
_MIN_PAUSE_IN_WORD_SAMPLES = 2000
_EMPTY_PHONE_SHARE = 0.35  # of the phone before it, that a phone with no length gets

_HUM_RATE_HZ = 16_000
_HUM_HARMONICS = 10


def speak_espeak(
    text: str, language: str, tokens: Sequence[tuple[int, int, str]] = ()
) -> tuple[Utterance, Recording]:
    """The words, the IPA phones with stress marks, and the sound of a text.

    Each of the `tokens` is a start and an end in the text, and a label; by default, its words.
    """
    tokens = tokens or [(*token.span(), token[0]) for token in TOKEN.finditer(text)]
    token_phones, recording = _speak(text, [token[:2] for token in tokens], language)
    if not any(token_phones):
        raise ProsodyError(f"{quoted(text)} has nothing to say; give some words")
    words: list[Interval] = []
    for (_, _, label), phones in zip(tokens, token_phones):
        if phones:
            words.append(Interval(phones[0].start, phones[-1].end, label))
        elif words:  # a dash or the like
            words[-1] = words[-1]._replace(label=f"{words[-1].label} {label}")
    tiers = [
        IntervalTier("words", words),
        IntervalTier("phones", [phone for phones in token_phones for phone in phones]),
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
    rate, margin = reply["rate"], round(_MARGIN_S * reply["rate"])
    phones = [
        (position, Interval((start + margin) / rate, (end + margin) / rate, name))
        for position, start, end, name in _read_phones(reply["events"], samples)
    ]
    counts = [
        count if any(character.isalnum() for character in token) else 0
        for token, count in zip(tokens, reply["phones_alone"])
    ]
    token_phones = _assign_to_tokens(phones, [start for start, _ in spans], counts)
    return token_phones, Recording(np.pad(samples, margin), rate)


class _EspeakPhone(NamedTuple):
    """A phone's word's `position` in the text, its first sample and the one past its last."""

    position: int
    start: int
    end: int
    name: str


def _phone_starts(events: list[list[Any]], samples: Array) -> list[tuple[int, int, str]]:
    """The position in the text, the first sample and the name of each phone that eSpeak reports.

    It reports a stop at its burst, so the silence of the closure is given back to the stop.
    """
    starts: list[tuple[int, int, str]] = []
    position = 0
    for kind, value, sample in events:
        if kind == "word":
            position = value
        elif not value.startswith("("):  # a switch of language
            _, last_start, last_name = starts[-1] if starts else (0, 0, "")
            if value and last_name:
                sounding = np.flatnonzero(np.abs(samples[last_start:sample]) > _SILENCE_AMPLITUDE)
                sample = last_start + int(sounding[-1]) + 1 if len(sounding) else sample
            starts.append((position, sample, as_ipa(value)))
    return starts


def _read_phones(events: list[list[Any]], samples: Array) -> list[_EspeakPhone]:
    """The named phones, with gaps only at pauses.

    A nameless phone is a pause, unless it is short or sounds throughout. A phone that eSpeak gives
    no length, as it does a Dutch final l, is the end of the sound before it.
    """
    starts = _phone_starts(events, samples)
    ends = [sample for _, sample, _ in starts[1:]] + [len(samples)]
    phones: list[_EspeakPhone] = []
    for (position, start, name), end in zip(starts, ends):
        if name and end == start and phones and phones[-1].end == start:
            start -= round(_EMPTY_PHONE_SHARE * (start - phones[-1].start))
            phones[-1] = phones[-1]._replace(end=start)
        if not name or end <= start:
            continue
        if phones:
            last = phones[-1]
            in_word = position == last.position
            if start - last.end < (_MIN_PAUSE_IN_WORD_SAMPLES if in_word else _MIN_PAUSE_SAMPLES):
                start = last.end
            elif _is_glide(samples[last.end : start]):
                phones[-1] = last._replace(end=start)
        phones.append(_EspeakPhone(position, start, end, name))
    return phones


def _is_glide(samples: Array) -> bool:
    """Whether a nameless stretch sounds throughout, as a glide between two vowels does."""
    return all(np.abs(part).max() > _MIN_VOICE_AMPLITUDE for part in np.array_split(samples, 4))


def _assign_to_tokens(
    phones: list[tuple[int, Interval]], offsets: list[int], counts: list[int]
) -> list[list[Interval]]:
    """The phones of each token, from their positions and the tokens' `offsets` in the text.

    eSpeak says some tokens as one word. They share its phones by the `counts` that they have alone.
    """
    groups: dict[int, list[Interval]] = {}
    token = 0
    for position, phone in phones:
        token = max(token, bisect_right(offsets, position) - 1)
        groups.setdefault(token, []).append(phone)
    token_phones: list[list[Interval]] = [[] for _ in offsets]
    for first, last in pairwise([*groups, len(offsets)]):
        group, shares = groups[first], counts[first:last]
        if not any(shares):
            shares[0] = 1  # symbols alone: the first gets all the phones
        cuts = [round(len(group) * n / sum(shares)) for n in accumulate(shares, initial=0)]
        token_phones[first:last] = [group[start:end] for start, end in pairwise(cuts)]
    return token_phones


def _run_program(name: str, arguments: list[str], text: str, folder: str) -> tuple[int, str]:
    """The exit status and the messages of a program."""
    program = shutil.which(name)
    if program is None:
        raise ProsodyError(f"the program {name} is not on the PATH; install it, or add its folder")
    command = [os.path.abspath(program), *arguments]
    done = subprocess.run(
        command, input=text.encode(), capture_output=True, cwd=folder, check=False
    )
    return done.returncode, " ".join(done.stderr.decode(errors="replace").split())[-300:]


def voice_file(voice: PathLike) -> Path:
    """An MBROLA voice's database, given as the file or as its folder."""
    path = Path(os.path.abspath(voice))
    path = path / path.name if path.is_dir() else path
    if not path.is_file():
        with in_file(voice):
            raise ProsodyError(
                "no such MBROLA voice; give the path of its database, such as us1/us1"
            )
    depend_on(path)
    return path


def speak_mbrola(pho: str, voice: PathLike) -> Recording:
    """What MBROLA makes of the text of a .pho, in the times of that .pho."""
    database = voice_file(voice)
    with tempfile.TemporaryDirectory() as folder:
        status, messages = _run_program("mbrola", [str(database), "-", "out.wav"], pho, folder)
        if missing := re.search(r"recovery for (\S+) segment", messages):
            raise ProsodyError(
                f"the voice {database.name} has no diphone {missing[1]}; give a --phone-map that "
                "turns these phones into the voice's own"
            )
        if overrun := re.search(r"(\S+) Concat : PANIC", messages):
            raise ProsodyError(
                f"the diphone {overrun[1]} needs more than MBROLA's 2000 frames, and the voice "
                f"{database.name} cannot repeat its phones; shorten them, or lower their pitch"
            )
        if status:
            raise ProsodyError(f"mbrola failed: {messages or status}; check the voice {voice}")
        if messages:
            note("mbrola-message", f"mbrola says: {messages}")
        sound = load_recording(Path(folder, "out.wav"))
    # MBROLA starts each window at the time of its pulse, which lies one period into the window.
    samples = sound.samples[voice_header(database).period :]
    return replace(sound, samples=fix_length(samples, len(sound.samples)), name="")


class VoiceHeader(NamedTuple):
    """A voice's sample rate in Hz, and the period in samples at which it is stored."""

    rate: int
    period: int


def voice_header(voice: PathLike) -> VoiceHeader:
    """Read the start of a database. Both values follow a size field that old voices lack."""
    with open(voice_file(voice), "rb") as file:
        header = file.read(26).ljust(26, b"\0")
    if not header.startswith(b"MBROLA"):
        return VoiceHeader(0, 0)
    at = 23 if header[13:15] == b"\0\0" else 19
    return VoiceHeader(int.from_bytes(header[at : at + 2], "little"), header[at + 2])


def speak_festival(text: str) -> tuple[bytes, Recording]:
    """The .utt and the sound that Festival's default voice makes of English text."""
    script = (
        f"(set! utt (utt.synth (Utterance Text {quote(text)})))\n"
        '(utt.save utt "said.utt")\n(utt.save.wave utt "said.wav" \'riff)\n'
    )
    with tempfile.TemporaryDirectory() as folder:
        status, messages = _run_program("festival", ["--pipe"], script, folder)
        if status or not Path(folder, "said.wav").is_file():
            raise ProsodyError(
                f"Festival could not speak the text: {messages or status}; check its voice"
            )
        recording = load_recording(Path(folder, "said.wav"))
        return Path(folder, "said.utt").read_bytes(), replace(recording, name="")


def hum(contour: Contour, voiced: Spans, duration: float) -> Recording:
    """A harmonic tone by additive synthesis, over the voiced spans and faded at their edges."""
    gate = mask(contour, frame_times(0, duration), voiced)
    sounding = (gate.f0 > 0).astype(float)
    samples, phase = np.zeros(round(duration * _HUM_RATE_HZ), dtype=np.float32), np.zeros(1)
    for start in range(0, len(samples), BLOCK_SAMPLES):
        times = np.arange(start, min(start + BLOCK_SAMPLES, len(samples))) / _HUM_RATE_HZ
        f0 = contour.at(times)
        phase = phase[-1] % (2 * np.pi) + 2 * np.pi * np.cumsum(f0) / _HUM_RATE_HZ
        harmonics = range(1, _HUM_HARMONICS + 1)
        tone = sum(np.sin(k * phase) * (k * f0 < _HUM_RATE_HZ / 2) / k**1.5 for k in harmonics)
        samples[start : start + BLOCK_SAMPLES] = 0.2 * tone * np.interp(times, gate.times, sounding)
    return Recording(samples, _HUM_RATE_HZ)


def with_loudness(hummed: Recording, recording: Recording, timing: Timing | None) -> Recording:
    """A hum whose level follows a recording's, over windows of 40 ms."""
    step = round(FRAME_S * recording.rate)
    samples = recording.samples[: len(recording.samples) // step * step]
    power = samples.reshape(-1, step).var(axis=1, dtype=float)
    level = np.sqrt(np.convolve(np.pad(power, 4), np.hanning(9), mode="valid"))
    times = np.arange(len(hummed.samples)) / _HUM_RATE_HZ
    frames = (np.arange(len(level)) + 0.5) * step / recording.rate
    gains = np.interp(timing.backward(times) if timing else times, frames, level)
    shaped = hummed.samples * gains / max(level.max(), 1e-9)
    return Recording(shaped.astype(np.float32), _HUM_RATE_HZ)
