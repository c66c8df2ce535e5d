"""What the labels tell about a recording: where its speaker speaks, and where with voice."""

from typing import NamedTuple

from ..core.contour import Spans
from ..core.diagnostics import collect_diagnostics
from ..core.phones.sets import is_silence
from ..core.utterance import Utterance
from ..structure.phones import read_phones, voiced_spans

_SONORANTS = ("vowel", "reduced", "approximant", "nasal", "unknown")


class VoicingMask(NamedTuple):
    """The stretches of `speech`, those of them that are `voiced`, and each `sonorant` phone.

    Without phones, each word or syllable stands for all three, and `unit` says so.
    """

    speech: Spans
    voiced: Spans
    sonorants: Spans
    unit: str


def voicing_mask_of(utterance: Utterance) -> VoicingMask | None:
    """The guide of an utterance; None if its labels hold no speech."""
    with collect_diagnostics():  # whoever builds its structure speaks of unknown phones
        phones = [phone for phone in read_phones(utterance)[1] if phone.end > phone.start]
    if spoken := [(p.start, p.end) for p in phones if p.kind != "silence"]:
        sonorants = [(p.start, p.end) for p in phones if p.kind in _SONORANTS]
        return VoicingMask(spoken, voiced_spans(phones), sonorants, "voiced phones")
    for unit, intervals in (("words", utterance.words), ("syllables", utterance.syllables)):
        if spoken := [(start, end) for start, end, label in intervals if not is_silence(label)]:
            return VoicingMask(spoken, spoken, spoken, unit)
    return None
