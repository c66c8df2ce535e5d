"""Sun's model, rule by rule in the order of the paper.

Xuejing Sun, "F0 generation for speech synthesis using a multi-tier approach", ICSLP, 2002.

The paper's four "tiers" are steps of a prediction, not tiers of a TextGrid. F0 is in Hz and time
in seconds. "Our reading" marks a choice where the paper is silent. The smoothing of measured F0
(section 3.1) belongs to the pitch tracker, and tables 1 and 2 (section 3.3) to `Sun.compare`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.interpolation import spline_weights, with_frames
from ...structure.speech import Speech, Syllable
from ..analysis.weighted_f0 import WeightedF0

_MAX_SLOPE_ACTION_S = 0.3

# Section 2.2: parametric representation


class Target(NamedTuple):
    """A syllable's underlying pitch target, and how the surface F0 approaches it.

    Attributes:
        start: Where t = 0.
        end: The target's end.
        mid: The target's F0 half-way from `start` to `end`. It stands for the paper's b.
        slope: The paper's a, in Hz/s.
        beta: The distance of the surface F0 from the target at the start, in Hz.
        decay: The paper's lambda: the rate at which that distance decays, per second.
    """

    start: float
    end: float
    mid: float
    slope: float
    beta: float = 0.0
    decay: float = 0.0


def underlying_f0(target: Target, times: Array) -> Array:
    """The pitch target, T(t) = at + b (section 2.2, equation 1)."""
    return target.mid + target.slope * (times - (target.start + target.end) / 2)


def surface_f0(target: Target, times: Array) -> Array:
    """The surface contour, y(t) = beta exp(-lambda t) + at + b (section 2.2, equation 2)."""
    approach = target.beta * np.exp(-target.decay * (times - target.start))
    return underlying_f0(target, times) + approach


def nonlinear_regression(
    frames: WeightedF0, start: float, end: float, y1: float, lambdas: Array
) -> Target:
    """The target that fits best, with `y1` Hz at t1, the middle (section 2.2, equation 3).

    y(t) = (y0 - y1 + a t1) exp(-lambda t) + at + y1 - a t1. Our reading: lambda is the best of a
    grid of `lambdas`.
    """
    t1 = (end - start) / 2
    decays = np.exp(-lambdas[:, None] * (frames.times - start))
    best, a = best_slope(frames, start, t1, y1, decays)
    beta = starting_f0(frames) - y1 + a * t1
    return Target(start, end, y1, a, beta, float(lambdas[best]))


def best_slope(
    frames: WeightedF0, start: float, t1: float, y1: float, decays: Array
) -> tuple[int, float]:
    """The row of `decays` with which equation 3 fits best, and its slope a (section 2.2).

    Each row is exp(-lambda t) at the frames, for one lambda. The equation is then linear in a.
    """
    t, y, weights = frames.times - start, frames.f0, frames.weights
    remainder = y - y1 - (starting_f0(frames) - y1) * decays
    basis = t1 * decays + t - t1
    slopes = (remainder * basis) @ weights / (basis**2 @ weights)
    best = int(((remainder - slopes[:, None] * basis) ** 2 @ weights).argmin())
    return best, float(slopes[best])


def linear_regression(frames: WeightedF0, start: float, end: float) -> Target:
    """The target where nonlinear regression fails: a straight line (section 2.2)."""
    from_middle = frames.times - (start + end) / 2
    slope, mid = np.polyfit(from_middle, frames.f0, 1, w=np.sqrt(frames.weights))
    return Target(start, end, float(mid), float(slope))


def starting_f0(frames: WeightedF0) -> float:
    """y0: the mean of the first two values, since the first can be aberrant (section 2.2)."""
    return float(frames.f0[:2].mean())


def middle_f0(frames: WeightedF0, start: float, end: float) -> float:
    """y1: the F0 in the middle, where the target has been approached (section 2.2)."""
    return float(np.interp((start + end) / 2, frames.times, frames.f0))


def target_domain(syllable: Syllable) -> tuple[float, float]:
    """The "vocalic part" of a syllable (section 2.2). Our reading: all its voiced part."""
    return syllable.voicing


def anchor_syllable(speech: Speech, syllable: Syllable) -> Syllable:
    """The syllable that gives this one's word its anchor F0: the stressed one (section 2.2)."""
    return speech.words[syllable.word].stressed


def tier_outputs(target: Target, anchor: Target | None, *, is_anchor: bool) -> dict[str, float]:
    """What the trees learn from one syllable, under each tree's `output` (section 2.2).

    `anchor` is the target of the word's stressed syllable, if that could be measured.
    """
    outputs = {"slope": target.slope}  # tier three
    if is_anchor:
        outputs["anchor"] = target.mid  # tier one
    else:
        outputs["absolute"] = target.mid  # tier two
        if anchor:
            outputs["difference"] = target.mid - anchor.mid
    return outputs | {"labelled middle": target.mid, "labelled slope": target.slope}  # section 3.3


# Section 3.2: building regression trees. No feature is a duration.

_WORD_POSITION = (
    "word_in_sentence",
    "words_left_in_sentence",
    "word_in_phrase",
    "words_left_in_phrase",
    "share_of_sentence",
    "share_of_phrase",
)
_SYLLABLE_POSITION = ("syllable_in_phrase", "syllables_left_in_phrase")
_POS = ("pos", "pos-1", "pos+1")
_WIDE_POS = (*_POS, "pos-2", "pos+2")
_STRESS = ("stress", "stress-1", "stress+1")
_PLACE_IN_WORD = ("place", "place-1", "place+1")
_WORD_LENGTH = ("word_length", "word_length-1")
_TIER_TWO = (*_STRESS, *_PLACE_IN_WORD, *_WORD_LENGTH, *_WORD_POSITION)
_TIER_THREE = ("vowel", "coda", *_TIER_TWO, *_SYLLABLE_POSITION)
_TOBI = (*_TIER_THREE, *_POS, "tone", "tone-1", "tone+1")


class TreeDesign(NamedTuple):
    """What a regression tree predicts, and from which features of `trees.syllable_features`."""

    output: str
    features: tuple[str, ...]


# The names are keys of a speaker file.
TREES = {
    # Section 3.2.1. Our reading: which tree gets the stress, the place in the word and the vowel.
    "one: position": TreeDesign("anchor", (*_WORD_POSITION, "stress", "place")),
    "one: parts of speech": TreeDesign("anchor", (*_WORD_POSITION, *_POS, "stress")),
    "one: wide parts of speech": TreeDesign("anchor", (*_WORD_POSITION, *_WIDE_POS, "vowel")),
    # Section 3.2.2
    "two: difference": TreeDesign("difference", _TIER_TWO),
    "two: absolute": TreeDesign("absolute", _TIER_TWO),
    # Section 3.2.3
    "three: with parts of speech": TreeDesign("slope", (*_TIER_THREE, *_POS)),
    "three: without": TreeDesign("slope", _TIER_THREE),
    # Section 3.3: two trees with ToBI labels. Our reading: they also have tier three's features.
    "labelled: middle": TreeDesign("labelled middle", _TOBI),
    "labelled: slope": TreeDesign("labelled slope", _TOBI),
}


def tier_one(anchor_trees: Sequence[Array]) -> Array:
    """The anchor F0: the average of three trees (section 3.2.1)."""
    return np.mean(anchor_trees, axis=0)


def tier_two(anchor: Array, difference: Array, absolute: Array) -> Array:
    """The middle F0 of a syllable without primary stress (section 3.2.2).

    It is the average of the anchor plus the first tree's difference, and the second tree's F0.
    """
    return (anchor + difference + absolute) / 2


def tier_three(slope_trees: Sequence[Array]) -> Array:
    """The slope of a target: the average of two trees (section 3.2.3)."""
    return np.mean(slope_trees, axis=0)


def tier_four(targets: Sequence[Target], start: float, end: float) -> tuple[Array, Array]:
    """The times and F0 of a phrase from `start` to `end` (section 3.2.4).

    A cubic spline runs from the end of each target to the middle of the next, and the second half
    of a target is kept as it is. Our reading: the cubic meets both targets at their slopes (a
    Hermite spline). Across a long gap a slope would swing far out, so it acts for 0.3 s at most.
    """
    first = targets[0]
    knots = [(first.start, first.mid - first.slope * (first.end - first.start) / 2, first.slope)]
    for target in targets:
        half_s = (target.end - target.start) / 2
        knots.append((target.start + half_s, target.mid, target.slope))
        knots.append((target.end, target.mid + target.slope * half_s, target.slope))
    knot_times, f0, slopes = map(np.array, zip(*knots))
    times = with_frames([start, *knot_times, end])
    left, x = spline_weights(times, knot_times, straight=True)
    by_heights = f0[left] + (f0[left + 1] - f0[left]) * x * x * (3 - 2 * x)
    slope_s = np.minimum(np.diff(knot_times), _MAX_SLOPE_ACTION_S)[left]
    by_slopes = slope_s * x * (1 - x) * (slopes[left] * (1 - x) - slopes[left + 1] * x)
    return times, by_heights + by_slopes
