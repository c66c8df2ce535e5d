"""The labels that aligners give to pauses, to noises and to speech that they do not know."""

import re
from collections.abc import Iterable
from functools import lru_cache

_PAUSES = frozenset(
    [
        "",
        *["sil", "sp", "pau", "h#", "epi", "brth", "ssil", "_", "__", "#"],
        *["<p:>", "<p>", "<nib>", "<", ">"],  # MAUS
        *["+", "*", "@@"],  # SPPAS: a short pause, a noise, laughter
        *["!sil", "<eps>"],  # Kaldi, MFA
        *["<s>", "</s>", "(null)"],  # PocketSphinx
        *["!enter", "!exit", "!null", "sent-start", "sent-end", "!sent_start", "!sent_end"],  # HTK
    ]
)
# In capitals these may be words, as NS and LG are.
_CASE_SENSITIVE_PAUSES = frozenset(["silB", "silE", "ns", "br", "lg", "cg", "ls"])  # Julius, FAVE
# As in {NS}, <noise>, [laughter], ++BREATH++ and +NSN+.
_BRACKETED = re.compile(
    r"[<\[{(+]+(ns|br|lg|cg|ls|sl|sp|nsn|sil(ence)?|pause|(voc|vocalized.|spoken.)?noise|"
    r"laugh(s|ter)?|breath|inhale|exhale|cough|sigh|sneeze|(lip)?smack|click|music|applause|"
    r"garbage|blank_audio)[>\]})+]+"
)
# Noises in a tier of phones only, since they could be words.
_NOISE_PHONES = frozenset(
    [
        *["noise", "laugh", "laughter", "breath", "silence", "pause", "gb"],  # SPPAS, Gentle
        *["nsn", "lau"],  # Kaldi
        *["silb", "sile", "ns", "br", "lg", "cg", "ls"],
    ]
)
_POSITION = re.compile(r"(?<=.)_[BIES]$")
_MIN_POSITION_SHARE = 0.7  # of the distinct phones

# Noises that some languages have as phones: a labial-velar, clusters, a long schwa.
NOISES_OR_PHONES = frozenset(["gb", "ns", "br", "@@"])
UNKNOWN_SPEECH = frozenset(
    [
        *["spn", "<unk>", "oov", "<oov>"],  # Kaldi, MFA, Gentle
        *["<usb>", "fp", "dummy"],  # MAUS, SPPAS
        *["+spn+", "[speech]", "+uh+", "+um+", "++uh++", "++um++"],  # PocketSphinx
    ]
)


@lru_cache(maxsize=1024)
def without_position(label: str) -> str:
    """A phone without Kaldi's mark of its place in the word: _B, _I, _E or _S."""
    return _POSITION.sub("", label)


@lru_cache(maxsize=4096)
def is_silence(label: str) -> bool:
    """Whether a word, syllable or phone label stands for a pause or a noise."""
    label = without_position(label.strip())
    lower = label.lower()
    return lower in _PAUSES or label in _CASE_SENSITIVE_PAUSES or bool(_BRACKETED.fullmatch(lower))


@lru_cache(maxsize=1024)
def is_silent_phone(label: str) -> bool:
    """Whether a label stands for a pause or a noise, given that its tier holds phones."""
    return is_silence(label) or without_position(label.strip()).lower() in _NOISE_PHONES


def has_positions(labels: Iterable[str]) -> bool:
    """Whether nearly all phones have Kaldi's marks. A few would be X-SAMPA's t_S or a_I."""
    marked = [without_position(x.strip()) != x.strip() for x in labels if not is_silent_phone(x)]
    return sum(marked) > _MIN_POSITION_SHARE * len(marked)
