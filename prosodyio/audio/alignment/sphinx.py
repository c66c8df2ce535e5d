"""Aligns English with PocketSphinx: Viterbi forced alignment with hidden Markov models.

It takes a sentence or two at a time. Pronunciations come from the CMU dictionary, and for other
words from the letter-to-sound rules of eSpeak NG.
"""

import importlib.util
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
from ...structure.punctuation import bare
from ...structure.stress.dictionaries import (
    CmuDictionary,
    read_cmu_dictionary,
    stressed_cmu_dictionary,
)
from .features import HOP_S, AlignedWord, MisfitThresholds

Pronunciation = tuple[str, ...]

_RATE_HZ = 16000  # as the acoustic model was trained
_PEAK_AMPLITUDE = 16000  # about half of 16-bit full scale
_BEAM = 1e-80  # wider than for recognition, since there is only one sentence to follow
_THRESHOLDS = MisfitThresholds(usual=20.0, stretch=70.0, word=45.0)  # in acoustic score a frame

# eSpeak's American phones. Its other symbols are runs of these, or marks of length and stress.
_PHONE_PAIRS = (
    "aɪ=AY aʊ=AW eɪ=EY oʊ=OW əʊ=OW ɔɪ=OY tʃ=CH dʒ=JH n̩=AH+N l̩=AH+L m̩=AH+M "
    "a=AE æ=AE ɑ=AA ɒ=AA ɔ=AO o=AO ɐ=AH ə=AH ʌ=AH e=EH ɛ=EH ɜ=ER ɚ=ER ɪ=IH ᵻ=IH i=IY ʊ=UH u=UW "
    "b=B d=D ð=DH f=F ɡ=G g=G h=HH j=Y k=K x=K ç=HH l=L ɬ=L m=M n=N ŋ=NG p=P ɹ=R r=R s=S ʃ=SH "
    "t=T ɾ=T ʔ=T θ=TH v=V w=W z=Z ʒ=ZH"
)
_ARPABET = {
    ipa: names.split("+") for ipa, names in (pair.split("=") for pair in _PHONE_PAIRS.split())
}
_SYMBOL = re.compile("|".join(_ARPABET))
_MAX_VARIANTS = 6
_CURRENCIES = {"$": "dollar", "£": "pound", "€": "euro"}


def has_sphinx() -> bool:
    """Whether PocketSphinx is installed."""
    return importlib.util.find_spec("pocketsphinx") is not None


def arpabet_of(phone: str) -> list[str]:
    """The ARPAbet phones, without stress, that stand for one of eSpeak's."""
    return [name for symbol in _SYMBOL.findall(phone) for name in _ARPABET[symbol]]


def pronunciations(words: Iterable[str]) -> dict[str, list[Pronunciation]]:
    """The ways to say each word, which are none for a word that nobody can say."""
    lexicon = {word: _look_up(word, _dictionary()) for word in words}
    forms = {word: _spoken_forms(word) for word, variants in lexicon.items() if not variants}
    phones = pronounce([form for own in forms.values() for form in own], "en")
    for word, own in forms.items():
        variants = (tuple(name for p in phones[form] for name in arpabet_of(p)) for form in own)
        lexicon[word] = list(dict.fromkeys(filter(None, variants)))
    return lexicon


def out_of_vocabulary(words: Iterable[str]) -> list[str]:
    """The words that the dictionary does not have. Without PocketSphinx, that of cmudict serves."""
    entries = _dictionary() if has_sphinx() else stressed_cmu_dictionary()
    return [word for word in words if entries is None or not _look_up(word, entries)]


def _look_up(word: str, entries: Mapping[str, Sequence[str]]) -> list[Pronunciation]:
    """By the whole word, or else by its parts, as in "rifle-shot"."""
    plain = "".join(
        c for c in unicodedata.normalize("NFD", bare(word)) if c.isascii() or c.isalnum()
    )
    if re.fullmatch(r"\W*([A-Za-z]\.){2,}\W*", word):  # U.S. is not "us"
        parts = [f"{letter}." for letter in plain.split(".")]
    else:
        parts = [plain] if plain in entries else plain.replace("—", "-").split("-")
    variants = product(*(entries.get(part, []) for part in parts))
    return [tuple(" ".join(variant).split()) for variant in islice(variants, _MAX_VARIANTS)]


def _spoken_forms(word: str) -> Sequence[str]:
    """What eSpeak is asked to say: the word, and other ways to read 1984, 120, $5 or 5-7."""
    forms = [word]
    if year := re.fullmatch(r"(1[1-9]|20)(0?)([1-9]\d?s?)", bare(word)):
        century, zero, rest = year.groups()
        if len(zero + rest.rstrip("s")) == 2:
            forms.append(f"{century} {'oh' if zero else ''} {rest}")
    if number := re.fullmatch(r"(\d+)(\d\d)", bare(word).replace(",", "")):
        hundreds, rest = number.groups()
        if int(rest):
            forms.append(f"{hundreds}00 and {int(rest)}")
    if money := re.fullmatch(r"([$£€])([\d,]+)(?:\.(\d\d))?", bare(word)):
        sign, amount, cents = money.groups(default="")
        forms += [f"{amount} {_CURRENCIES[sign]}{plural} {cents}" for plural in ("s", "")]
        if cents:
            forms += [f"{amount} {cents}", f"{amount} {_CURRENCIES[sign]}s and {cents} cents"]
    if span := re.fullmatch(r"(\d+)[-–](\d+)", bare(word)):
        forms += [f"{span[1]} to {span[2]}", f"{span[1]} {span[2]}"]
    return forms


def _dictionary() -> CmuDictionary:
    sphinx = import_extra("pocketsphinx", "align", "aligning English")
    return read_cmu_dictionary(Path(sphinx.get_model_path("en-us/cmudict-en-us.dict")))


def align_by_sphinx(
    recording: Recording,
    span: tuple[float, float],
    words: Sequence[str],
    lexicon: Mapping[str, Sequence[Pronunciation]],
    slowdown: float = 1.0,
) -> list[AlignedWord] | None:
    """Each word with its ARPAbet phones, within a span of seconds. None if they cannot be there.

    The sound is played slower by the factor `slowdown`, which lowers its formants.
    """
    start, end = round(span[0] / HOP_S) * HOP_S, min(span[1], recording.duration)
    sound = _as_pcm(recording, start, end, slowdown)
    decoder = _make_decoder([lexicon[word] for word in words])
    sayable = [number for number, word in enumerate(words) if lexicon[word]]
    try:
        decoder.set_align_text(" ".join(f"w{number}" for number in sayable))
        _decode(decoder, sound)
        decoder.set_alignment()  # a second pass, for the phones of the words that the first chose
        _decode(decoder, sound)
    except RuntimeError:
        return None
    excess = np.full(decoder.n_frames(), np.nan)
    placed: dict[int, list[tuple[int, int, str]]] = {}
    for word in decoder.get_alignment() or ():
        for phone in word:
            first, last = phone.start, phone.start + phone.duration
            cost = -phone.score / phone.duration
            is_word = word.name.startswith("w")
            if is_word or cost > _THRESHOLDS.stretch:  # a pause counts if it lies over speech
                excess[first:last] = cost
            if is_word:
                number = int(word.name[1:].partition("(")[0])
                placed.setdefault(number, []).append((first, last, phone.name))
    if list(placed) != sayable:
        return None
    aligned, hop = [AlignedWord(word) for word in words], HOP_S / slowdown
    misfits = _THRESHOLDS.misfits(excess, [(own[0][0], own[-1][1]) for own in placed.values()])
    for (number, own), misfit in zip(placed.items(), misfits):
        phones = [
            Interval(round(start + first * hop, 4), round(min(start + last * hop, end), 4), name)
            for first, last, name in own
        ]
        aligned[number] = AlignedWord(words[number], phones, misfit)
    return aligned


def _make_decoder(words: Sequence[Sequence[Pronunciation]]) -> Any:
    """A new decoder, since a used one remembers the last noise. It knows the words by number."""
    sphinx = import_extra("pocketsphinx", "align", "aligning English")
    beams = dict.fromkeys(("beam", "pbeam", "wbeam"), _BEAM)
    # With all states scored, a phone's score says how much better another sound would fit.
    decoder = sphinx.Decoder(
        lm=None, dict=None, loglevel="FATAL", bestpath=False, compallsen=True, **beams
    )
    for number, variants in enumerate(words):
        for variant, phones in enumerate(variants, 1):
            name = f"w{number}({variant})" if variant > 1 else f"w{number}"
            decoder.add_word(name, " ".join(phones), False)
    return decoder


def _decode(decoder: Any, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()


def _as_pcm(recording: Recording, start: float, end: float, slowdown: float) -> bytes:
    """A stretch at the model's rate and a usual level, dithered so that no silence is digital."""
    samples = recording.samples[round(start * recording.rate) : round(end * recording.rate)]
    count = max(round(len(samples) * slowdown * _RATE_HZ / recording.rate), 2)
    samples = np.fft.irfft(np.fft.rfft(samples - samples.mean()), count)
    samples *= _PEAK_AMPLITUDE / (np.abs(samples).max() + 1e-12)
    samples += np.random.default_rng(0).normal(0, 1, count)
    return np.rint(samples).astype("<i2").tobytes()
