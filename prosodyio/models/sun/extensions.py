"""What we add to Sun's model.

`literal=yes` leaves out one step: laying tunes and sentence endings over the prediction, which is
`models.tobi_overlay`. Every step in this module stays under `literal=yes`. So do the rescaling to
a voice's `median` and `span`, the shrinkage in `trees`, and the weighting of frames in `analysis`.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ...core.contour import Array
from ...core.diagnostics import note
from ...core.interpolation import s_curve
from ...core.scales import ratio_of
from ...structure.speech import Phrase, Speech
from ..base import Labels
from .rules import Target

_MAX_SLOPE_DURATION_S = 0.4
_ONSET_DECAY_PER_S = 30.0
_ONSET_EXTENT_S = 0.3
_JOIN_S = 0.1
_MAX_RELATIVE_SLOPE_PER_S = 1.5  # as a multiple of the target's F0
_ACCENT_RATIO = 1.04  # of a target's F0 to that of its neighbours

# Generation


def limit_excursion(target: Target) -> Target:
    """Spread the change of 0.4 s over a longer syllable.

    The trees know no durations, so a usual slope would carry a long syllable out of the range.
    """
    share = min(1.0, _MAX_SLOPE_DURATION_S / (target.end - target.start))
    return target._replace(slope=target.slope * share)


def raise_onsets(phrase: Phrase, times: Array, f0: Array, raise_st: float) -> Array:
    """Raise the F0 where voicing starts after an unvoiced consonant; the raise decays both ways.

    Section 3.2.4 proposes such a rule, but gives none and tests none. `onset_raise=0` turns it off.
    """
    if not raise_st:
        return f0
    phones = [phone for syllable in phrase.syllables for phone in syllable.phones]
    onsets = [after.start for phone, after in pairwise(phones) if after.voiced and not phone.voiced]
    shape = np.zeros(len(times))
    for onset in onsets:
        near = slice(*np.searchsorted(times, [onset - _ONSET_EXTENT_S, onset + _ONSET_EXTENT_S]))
        decayed = np.exp(-_ONSET_DECAY_PER_S * np.abs(times[near] - onset))
        shape[near] = np.maximum(shape[near], decayed)
    return f0 * ratio_of(raise_st * shape)


def nearest_trained_tone(tone: str, trained: Collection[str]) -> str:
    """The plainest tone of its kind, for one that the corpus lacked and the trees would ignore."""
    plain_ending = "L-H%" if tone.endswith("H%") else "L-L%"
    plain = "H*" if "*" in tone else plain_ending
    if tone in trained or tone == plain:
        return tone
    is_low = tone.endswith("L*")  # H* would turn it upside down
    counts_as = "no accent" if is_low else plain
    note("tone-not-trained", f"this speaker's trees never saw {tone}, so it counts as {counts_as}")
    return tone if is_low else plain


# The contour of an analysis


def smooth_joins(
    targets: Sequence[Target], times: Sequence[Array], f0: Sequence[Array]
) -> list[Array]:
    """The F0 of each target, with the step to a close neighbour spread over 100 ms.

    An edited target then leaves no jump. The spread never passes the middle of either target.
    """
    smoothed = [values.copy() for values in f0]
    for at, (before, after) in enumerate(pairwise(targets)):
        step_hz = f0[at + 1][0] - f0[at][-1]
        half_s = (_JOIN_S - (after.start - before.end)) / 2
        start = before.end - min(half_s, (before.end - before.start) / 2)
        end = after.start + min(half_s, (after.end - after.start) / 2)
        if half_s > 0 and end > start:
            smoothed[at] += step_hz * s_curve(np.interp(times[at], [start, end], [0, 1]))
            smoothed[at + 1] -= step_hz * s_curve(np.interp(times[at + 1], [start, end], [1, 0]))
    return smoothed


# Training


def with_word_class(features: Sequence[str]) -> list[str]:
    """Beside each part of speech, whether the word is a content word; many files have only that."""
    added = [name.replace("pos", "content") for name in features if name.startswith("pos")]
    return [*features, *added]


def clip_slope(target: Target) -> Target:
    """Limit a slope before it is learnt: a steep target that is never approached says little."""
    limit = _MAX_RELATIVE_SLOPE_PER_S * target.mid
    return target._replace(slope=min(max(target.slope, -limit), limit))


def label_from_targets(speech: Speech, targets: Mapping[int, Target]) -> Labels:
    """Model-labelled tones for the trees of section 3.3, where no person has labelled a corpus.

    A stressed syllable is H* if it lies 4 % above its neighbours, and L* if twice as far below.
    A phrase ends on L-H% if its last target rises by 4 %, and else on L-L%.
    """
    labels: Labels = {}
    for phrase in speech.phrases:
        measured = {s.index: targets[s.index] for s in phrase.syllables if s.index in targets}
        for index, target in measured.items():
            neighbours = [measured[at].mid for at in (index - 1, index + 1) if at in measured]
            if not neighbours or not speech.syllables[index].stress:
                continue
            ratio = target.mid / np.mean(neighbours)
            if not 1 / _ACCENT_RATIO**2 <= ratio <= _ACCENT_RATIO:
                labels[index] = ["H*" if ratio > 1 else "L*"]
        if last := measured.get(phrase.syllables[-1].index):
            rises = last.slope * (last.end - last.start) > (_ACCENT_RATIO - 1) * last.mid
            labels.setdefault(phrase.syllables[-1].index, []).append("L-H%" if rises else "L-L%")
    return labels
