"""INTSINT, Hirst's alphabet of eight tones: coding of targets, and our tunes in it.

T, M and B are absolute: they place a target in the speaker's range. H, S, L, U and D are relative
to the target before. The range has a key (its middle, in Hz) and a span (in octaves).
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...core.scales import octaves
from ...core.tiers import Point
from ...structure.sentences import default_tones
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import Melody
from ...structure.voicing import MIN_VOICE_S, PhraseVoicing
from ..base import Labels, Tune
from ..config.audibility import MIN_RISE_ST
from ..config.parameters import Parameters, Values
from ..default_scaling import Downtrend, scaled_values

# A tone lies this share of the way, in octaves, from the previous target to the top (+1), the
# key (0) or the bottom (-1). The absolute tones come first.
TONES = {
    "T": (1.0, 1),
    "M": (1.0, 0),
    "B": (1.0, -1),
    "H": (0.5, 1),
    "S": (0.0, 0),
    "L": (0.5, -1),
    "U": (0.25, 1),
    "D": (0.25, -1),
}
_ABSOLUTE = ("T", "M", "B")
_HIGH = ("T", "H", "U")
_MAX_RELATIVE_GAP_S = 0.5  # after a longer time without a target, a tone is absolute

DOWNTREND = Downtrend(register=(1.6, 0.2), accent=(0.6, 0.55), focus=1.2)
_PHRASE_DECLINATION = 0.6  # the share of its height that the baseline loses over a phrase

_TONE_S = 0.06  # the voice that each of a phrase's last tones should have
_FINAL_HOLD_S = 0.015  # for which the last tone of a phrase is held

# Coding


def decode(tones: Sequence[str], key_hz: float, span_oct: float) -> list[float]:
    """The F0 in Hz of each tone."""
    f0, pitch_oct = [], 0.0
    for tone in tones:
        share, side = TONES[tone]
        pitch_oct += share * (side * span_oct / 2 - pitch_oct)
        f0.append(key_hz * 2**pitch_oct)
    return f0


def encode(times: Array, f0: Array) -> tuple[list[str], float, float]:
    """The tones, key (Hz) and span (octaves) that come closest to some targets.

    It is a grid search over keys within 50 Hz of the targets' mean, and spans from 0.5 to 2.5
    octaves. For each pair, every target in turn takes the nearest tone.
    """
    mean_hz = round(math.exp(np.log(f0).mean()))
    grid = np.meshgrid(np.arange(max(mean_hz - 50, 20), mean_hz + 51), np.arange(5, 26) / 10)
    keys, spans = (axis.ravel() for axis in grid)
    shares, sides = np.array(list(TONES.values())).T[..., None]
    pitch_oct, total_errors, choices = np.zeros(len(keys)), np.zeros(len(keys)), []
    for gap_s, target_hz in zip(np.diff(times, prepend=-np.inf), f0):
        # A row for each tone, and a column for each pair of key and span.
        options = pitch_oct + shares * (sides * spans / 2 - pitch_oct)
        if gap_s > _MAX_RELATIVE_GAP_S:
            options = options[: len(_ABSOLUTE)]
        errors = (options - octaves(target_hz / keys)) ** 2
        choices.append(errors.argmin(0).astype(np.int8))
        pitch_oct = options[choices[-1], np.arange(len(keys))]
        total_errors += errors.min(0)
    best = int(total_errors.argmin())
    return [list(TONES)[choice[best]] for choice in choices], float(keys[best]), float(spans[best])


# Tunes under literal=yes


def plain_tones(speech: Speech, accents: Mapping[int, str], rising: Sequence[bool]) -> Labels:
    """Tones for the ToBI accents under syllables' indices, and for whether each phrase rises.

    M opens a phrase, and B or L H ends it. Its first accent is T, and the others are H after an L.
    """
    labels: Labels = {}
    for phrase, rises in zip(speech.phrases, rising):
        labels[phrase.syllables[0].index] = ["M"]
        for count, index in enumerate(s.index for s in phrase.syllables if s.index in accents):
            if accents[index].endswith("L*"):
                labels.setdefault(index, []).append("L")
            elif count == 0:
                labels.setdefault(index, []).append("T")
            else:
                valley = index if index - 1 in accents else index - 1
                labels.setdefault(valley, []).append("L")
                labels.setdefault(index, []).append("H")
        labels.setdefault(phrase.syllables[-1].index, []).extend(["L", "H"] if rises else ["B"])
    return dict(sorted(labels.items()))


def plain_points(speech: Speech, tune: Tune) -> list[Point]:
    """Each tone at its time by the labels alone."""
    points = []
    for index, tones in tune.labels.items():
        syllable = speech.syllables[index]
        points += _spread(tones, syllable, syllable.voicing)
    return points


def _spread(tones: Sequence[str], syllable: Syllable, voice: tuple[float, float]) -> list[Point]:
    """One tone stands in the vowel's middle; several are spread evenly over the voice."""
    if len(tones) == 1:
        return [Point(syllable.middle, tones[0])]
    times = np.linspace(*voice, 2 * len(tones) + 1)[1::2]
    return [Point(float(time), tone) for time, tone in zip(times, tones)]


# Tunes that are fitted to the voice


def audible_points(speech: Speech, phrase: Phrase, tune: Tune) -> list[Point]:
    """The tones of a phrase, at times when it can be heard.

    Those of the last syllable with voice, and of any after it, reach to where the voice ends.
    """
    audible = PhraseVoicing.of(speech, phrase)
    voiced_count = sum(syllable.start <= audible.end - MIN_VOICE_S for syllable in phrase.syllables)
    last = max(voiced_count - 1, 0)
    points: list[Point] = []
    for syllable in phrase.syllables[:last]:
        if tones := tune.labels.get(syllable.index):
            spread = _spread(tones, syllable, audible.span_of(syllable))
            points += [Point(audible.inside(syllable, time), tone) for time, tone in spread]
    syllable = phrase.syllables[last]
    tones = [tone for s in phrase.syllables[last:] for tone in tune.labels.get(s.index, ())]
    if len(tones) == 1:
        points.append(Point(audible.inside(syllable, syllable.middle), tones[0]))
    elif tones:
        earliest = points[-1].time + 0.02 if points else audible.start
        times = _final_times(audible, syllable, len(tones), earliest)
        points += [Point(float(time), tone) for time, tone in zip(times, tones)]
        points.append(Point(phrase.end - 0.001, "S"))
    return points


def _final_times(audible: PhraseVoicing, syllable: Syllable, count: int, earliest: float) -> Array:
    """Even times for a phrase's last tones, which start before their syllable if it is short."""
    start = max(audible.before_end(_TONE_S * (count - 1)), earliest)
    start = min(start, audible.inside(syllable, syllable.start), audible.end - MIN_VOICE_S)
    start = max(start, earliest - 0.019)  # but still after the point before
    return np.linspace(start, audible.end - min(_FINAL_HOLD_S, (audible.end - start) / 8), count)


class _Target(NamedTuple):
    """An INTSINT tone, and the index of its syllable."""

    syllable: int
    tone: str


def tones_from_tobi(
    speech: Speech, tobi: Labels, span_oct: float, say_nearest: Callable[[str, str], None]
) -> Labels:
    """Each ToBI tone becomes a target on its syllable, and most also one on the syllable before."""
    labels: Labels = {}
    for phrase in speech.phrases:
        melody = Melody.of(phrase, tobi)
        if substitution := _substitution(melody):
            say_nearest(*substitution)
        for index, tone in _without_repeats(_phrase_targets(phrase, melody, span_oct)):
            labels.setdefault(index, []).append(tone)
    return dict(sorted(labels.items()))


def tones_for_text(speech: Speech, parameters: Parameters) -> Labels:
    """The default tune after text analysis: the tones nearest to peaks on a sinking baseline."""
    labels: Labels = {}
    tobi, values = default_tones(speech), scaled_values(speech, parameters, DOWNTREND)
    for phrase in speech.phrases:
        melody, last = Melody.of(phrase, tobi), phrase.syllables[-1].index
        targets: list[_Target] = []
        height = 0.0
        for index, wanted in _default_heights(phrase, melody, values):
            tone, height = _nearest_tone(height, wanted, TONES if targets else _ABSOLUTE)
            targets.append(_Target(index, tone))
        targets += _ending_targets(melody, targets[-1], last, parameters["span"])
        for index, tone in _without_repeats(targets):
            labels.setdefault(index, []).append(tone)
    return dict(sorted(labels.items()))


def _default_heights(
    phrase: Phrase, melody: Melody, values: Mapping[int, Values]
) -> list[tuple[int, float]]:
    """A syllable's index and a height from -1 to 1: for the start, each peak, and each dip."""
    first, last = phrase.syllables[0].index, phrase.syllables[-1].index
    register = values[melody.accents[0][0].index]["register_height"]
    if melody.accents[0][0].index == first:
        heights = [(first, min(register - 1, 0.0))]  # low enough for the accent to rise
    else:
        heights = [(first, register - 1)] * 2  # an absolute tone, and a relative one to come nearer
    for syllable, tone in melody.accents:
        own = syllable.index
        baseline = register * (1 - _PHRASE_DECLINATION * (own - first) / (last + 1 - first)) - 1
        if own - 1 > heights[-1][0]:
            heights.append((own - 1, baseline))
        heights.append((own, -1.0 if tone == "L*" else baseline + values[own]["prominence"]))
    return heights


def _nearest_tone(previous: float, wanted: float, tones: Iterable[str]) -> tuple[str, float]:
    """The tone that comes nearest to a height from the one before, and the height that it has."""
    reached = {tone: previous + TONES[tone][0] * (TONES[tone][1] - previous) for tone in tones}
    tone = min(reached, key=lambda name: abs(reached[name] - wanted))
    return tone, reached[tone]


def _substitution(melody: Melody) -> tuple[str, str] | None:
    """A nuclear tune that INTSINT cannot tell from another, and that other."""
    nucleus = melody.accents[-1][1] if melody.accents else ""
    if melody.ending == "H-H%" and ("!" in nucleus or nucleus == "L*+H"):
        nearest = "L*" if nucleus.startswith("L*") else nucleus.replace("!", "")
        return f"{nucleus} H-H%", f"{nearest} H-H%"
    if melody.tail == "!H" and nucleus.startswith("L") and nucleus not in ("L+H*", "L*+H"):
        return f"{nucleus} {melody.ending}", "a rise to M, as other endings may have"
    return None


def _phrase_targets(phrase: Phrase, melody: Melody, span_oct: float) -> list[_Target]:
    targets, last = [_Target(phrase.syllables[0].index, "M")], phrase.syllables[-1].index
    downsteps = 0
    for count, (syllable, accent) in enumerate(melody.accents, 1):
        downsteps = downsteps + 1 if "!" in accent else 0
        # Nothing lies above T, so a peak that H-H% must pass is H.
        is_passed = count == len(melody.accents) and melody.ending == "H-H%"
        peak = "H" if is_passed or "!" in accent else "T"
        # L H L H soon stops falling, so the later steps of a terrace are L U.
        step = "H" if downsteps <= max(1, len(melody.accents) // 2 - 1) else "U"
        targets += _accent_targets(_Target(syllable.index, peak), accent, targets[-1], step, last)
    return targets + _ending_targets(melody, targets[-1], last, span_oct)


def _accent_targets(
    peak: _Target, accent: str, previous: _Target, step: str, last: int
) -> list[_Target]:
    """The targets of one ToBI accent.

    Args:
        peak: The accent's syllable, and the tone of its peak if it has one.
        accent: The ToBI label.
        previous: The target before.
        step: The tone of a downstepped peak after an L.
        last: The index of the phrase's last syllable.
    """
    own = peak.syllable
    before = max(own - 1, min(previous.syllable + 1, own))  # its own, if the one before is taken
    if accent == "L*":
        if before == own:
            return [_Target(own, "B")]
        return [_Target(before, "M"), _Target(own, "B"), _Target(own, "S")]
    if accent.startswith("H+"):
        leading = _Target(before, "S" if previous.tone in _HIGH else "T")
        return [leading, _Target(own, "B" if accent == "H+L*" else "D")]
    if accent.startswith("L*+"):
        return [*_dip(own, previous), _Target(min(own + 1, last), peak.tone)]
    if accent.startswith("L+"):  # a second low on the syllable itself makes the peak late
        return [*_dip(before, previous), _Target(own, "S"), peak]
    if "!" in accent and previous.tone != "M":
        return [_Target(before, "L"), _Target(own, step)]
    return [_Target(before, "M"), peak]


def _dip(syllable: int, previous: _Target) -> list[_Target]:
    """B on a syllable, and M on the one before if that is free."""
    if syllable - 1 > previous.syllable:
        return [_Target(syllable - 1, "M"), _Target(syllable, "B")]
    return [_Target(syllable, "B")]


def _ending_targets(melody: Melody, previous: _Target, last: int, span_oct: float) -> list[_Target]:
    """The phrase accent, held up to the phrase's `last` syllable, and then the boundary tone."""
    if not melody.tail:
        return []
    after = min(previous.syllable + 1, last)
    if not melody.accents:
        after = max(last - 1, after)
    top = "T"
    if melody.tail == "L":
        level = "B"
        if 6 * span_oct >= MIN_RISE_ST:  # H from the bottom is half the span
            top = "H"
    elif melody.tail == "!H":
        level = "M"
    elif previous.tone in _HIGH:
        level = "S"
    else:
        level = "H" if melody.rises else "T"
    return [_Target(after, level), _Target(last, "S"), _Target(last, top if melody.rises else "S")]


def _without_repeats(targets: list[_Target]) -> list[_Target]:
    """Drop each target that repeats the pitch of the one before on its syllable.

    The last stays if its syllable would be left with one tone, which would not reach to its end.
    """
    kept = targets[:1]
    for at, target in enumerate(targets[1:], 1):
        same_pitch = target.tone == "S" or (target == kept[-1] and target.tone in _ABSOLUTE)
        repeats = same_pitch and target.syllable == kept[-1].syllable
        follows_one = len(kept) < 2 or kept[-2].syllable != target.syllable
        if not repeats or (at == len(targets) - 1 and follows_one):
            kept.append(target)
    return kept
