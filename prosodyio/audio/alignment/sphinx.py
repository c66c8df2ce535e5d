"""Aligns English with PocketSphinx, which takes a sentence or two at a time."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import import_extra
from ...core.recording import Recording
from ...core.tiers import Interval
from ...structure.espeak.client import pronounce
from ...structure.language import bare
from ...structure.stress.dictionaries import CmuDictionary, dictionary_at
from .features import STEP
from .words import Found, Tolerance

Pronunciation = tuple[str, ...]

# eSpeak's American phones. Its other symbols are runs of these, or marks of length and stress.
_PAIRS = (
    "aɪ=AY aʊ=AW eɪ=EY oʊ=OW əʊ=OW ɔɪ=OY tʃ=CH dʒ=JH n̩=AH+N l̩=AH+L m̩=AH+M "
    "a=AE æ=AE ɑ=AA ɒ=AA ɔ=AO o=AO ɐ=AH ə=AH ʌ=AH e=EH ɛ=EH ɜ=ER ɚ=ER ɪ=IH ᵻ=IH i=IY ʊ=UH u=UW "
    "b=B d=D ð=DH f=F ɡ=G g=G h=HH j=Y k=K x=K ç=HH l=L ɬ=L m=M n=N ŋ=NG p=P ɹ=R r=R s=S ʃ=SH "
    "t=T ɾ=T ʔ=T θ=TH v=V w=W z=Z ʒ=ZH"
)
_ARPABET = {ipa: names.split("+") for ipa, names in (pair.split("=") for pair in _PAIRS.split())}
_SYMBOL = re.compile("|".join(_ARPABET))
_MOST_VARIANTS = 6
_CURRENCIES = {"$": "dollar", "£": "pound", "€": "euro"}


def arpabet_of(phone: str) -> list[str]:
    """The ARPAbet phones, without stress, that stand for one of eSpeak's."""
    return [name for symbol in _SYMBOL.findall(phone) for name in _ARPABET[symbol]]


def pronunciations(words: Iterable[str]) -> dict[str, list[Pronunciation]]:
    """The ways to say each word, which are none for a word that nobody can say."""
    found = {word: _looked_up(word) for word in words}
    readings = {word: _readings(word) for word in lacking(found)}
    said = pronounce([reading for own in readings.values() for reading in own], "en")
    for word, own in readings.items():
        spelt = (tuple(name for phone in said[r] for name in arpabet_of(phone)) for r in own)
        found[word] = list(dict.fromkeys(filter(None, spelt)))
    return found


def lacking(words: Iterable[str]) -> list[str]:
    """The words that the dictionary does not have."""
    return [word for word in words if not _looked_up(word)]


def _looked_up(word: str) -> list[Pronunciation]:
    """By the whole word, or else by its parts, as in "rifle-shot"."""
    plain = "".join(
        c for c in unicodedata.normalize("NFD", bare(word)) if c.isascii() or c.isalnum()
    )
    entries = _dictionary()
    if re.fullmatch(r"\W*([A-Za-z]\.){2,}\W*", word):  # U.S. is not "us"
        parts = [f"{letter}." for letter in plain.split(".")]
    else:
        parts = [plain] if plain in entries else plain.replace("—", "-").split("-")
    variants = product(*(entries.get(part, []) for part in parts))
    return [tuple(" ".join(variant).split()) for variant in islice(variants, _MOST_VARIANTS)]


def _readings(word: str) -> Sequence[str]:
    """What eSpeak is asked to say: the word, and other ways to read 1984, 120, $5 or 5-7."""
    readings = [word]
    if year := re.fullmatch(r"(1[1-9]|20)(0?)([1-9]\d?s?)", bare(word)):
        century, zero, rest = year.groups()
        if len(zero + rest.rstrip("s")) == 2:
            readings.append(f"{century} {'oh' if zero else ''} {rest}")
    if number := re.fullmatch(r"(\d+)(\d\d)", bare(word).replace(",", "")):
        hundreds, rest = number.groups()
        if int(rest):
            readings.append(f"{hundreds}00 and {int(rest)}")
    if money := re.fullmatch(r"([$£€])([\d,]+)(?:\.(\d\d))?", bare(word)):
        sign, amount, cents = money.groups(default="")
        readings += [f"{amount} {_CURRENCIES[sign]}{plural} {cents}" for plural in ("s", "")]
        if cents:
            readings += [f"{amount} {cents}", f"{amount} {_CURRENCIES[sign]}s and {cents} cents"]
    if span := re.fullmatch(r"(\d+)[-–](\d+)", bare(word)):
        readings += [f"{span[1]} to {span[2]}", f"{span[1]} {span[2]}"]
    return readings


def _dictionary() -> CmuDictionary:
    sphinx = import_extra("pocketsphinx", "align", "aligning English")
    return dictionary_at(Path(sphinx.get_model_path("en-us/cmudict-en-us.dict")))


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
