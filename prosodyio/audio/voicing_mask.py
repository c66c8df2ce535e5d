"""What the labels tell about a recording: where its speaker speaks, and where with voice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.contour import FRAME_S, Array, Spans, merge_spans, runs, within
from ..core.diagnostics import collect_diagnostics
from ..core.phones.pauses import is_silence
from ..core.tiers import Tier
from ..core.utterance import Utterance
from ..structure.phones import read_phones, voiced_spans
from ..structure.syllables import unlabelled_syllables

MAX_SPILL_S = 0.15  # from a voiced label, within which voicing is still that label's
BOUNDARY_ERROR_S = 0.05  # by which any boundary of the labels may be off
_SONORANTS = ("vowel", "reduced", "approximant", "nasal", "unknown")


class VoicingMask(NamedTuple):
    """The stretches of `speech`, those of them that are `voiced`, and the phones of `sonorants`.

    Without phones, each word or syllable stands for all three, and `unit` says so. If the labels
    leave out some of the speech, `unlabelled` has the tiers that describe that.
    """

    speech: Spans
    voiced: Spans
    sonorants: Spans
    unit: str
    unlabelled: Sequence[Tier] = ()

    def select_frames(self, periodic: Array) -> Array:
        """Of the frames that are flagged as `periodic`, those that are this speaker's voice.

        Voicing that outlasts a voiced label by a little is the aligner's error, and goes with the
        label. What reaches farther is another voice, or labels that are wrong.
        """
        labelled = within(np.arange(len(periodic)) * FRAME_S, self.voiced)
        near, touching = dilate(labelled, MAX_SPILL_S), dilate(labelled, BOUNDARY_ERROR_S)
        selected = periodic.copy()
        for start, end in runs(periodic & ~labelled):
            if not near[start:end].all():
                selected[start:end] = touching[start:end]
        return selected


def voicing_mask_of(utterance: Utterance) -> VoicingMask | None:
    """The mask of an utterance; None if its labels hold no speech."""
    mask = _labelled_mask(utterance)
    unlabelled = unlabelled_syllables(utterance)
    if mask is None or not unlabelled:
        return mask
    syllables = [(each.start, each.end) for each in unlabelled]
    vowels = [(each.vowel_start, each.vowel_end) for each in unlabelled]
    return mask._replace(
        speech=sorted([*mask.speech, *syllables]),
        voiced=merge_spans([*mask.voiced, *syllables]),
        sonorants=sorted([*mask.sonorants, *(vowels if utterance.phones else syllables)]),
    )


def _labelled_mask(utterance: Utterance) -> VoicingMask | None:
    with collect_diagnostics():  # unknown phones are reported when the structure is built
        phones = [phone for phone in read_phones(utterance)[1] if phone.end > phone.start]
    if spoken := [(p.start, p.end) for p in phones if p.kind != "silence"]:
        sonorants = [(p.start, p.end) for p in phones if p.kind in _SONORANTS]
        return VoicingMask(spoken, voiced_spans(phones), sonorants, "voiced phones")
    for unit, intervals in (("words", utterance.words), ("syllables", utterance.syllables)):
        if spoken := [(start, end) for start, end, label in intervals if not is_silence(label)]:
            return VoicingMask(spoken, spoken, spoken, unit)
    return None


def dilate(flags: Array, seconds: float) -> Array:
    """The flagged frames, and all within so many seconds of one."""
    reach = round(seconds / FRAME_S)
    counts = np.cumsum(np.pad(flags, (reach + 1, reach)))
    return counts[2 * reach + 1 :] > counts[: -2 * reach - 1]
