"""INTSINT tones for ToBI's, and the times at which the tones of a syllable stand."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.tiers import Point
from ...structure.speech import Phrase, Speech, Syllable
from ...structure.tobi import Melody
from ...structure.voicing import MIN_VOICE_S, Audible
from ..base import Labels, Tune
from ..config.audibility import MIN_RISE_ST

_HELD = 0.015  # seconds for which the last tone of a phrase is held
_ROOMY = 0.06  # seconds of voice that a syllable needs for each of its tones


def spread(tones: Sequence[str], syllable: Syllable, voice: tuple[float, float]) -> list[Point]:
    """One tone stands in the vowel's middle; several are spread over the voice."""
    if len(tones) == 1:
        return [Point(syllable.middle, tones[0])]
    times = np.linspace(*voice, 2 * len(tones) + 1)[1::2]
    return [Point(float(time), tone) for time, tone in zip(times, tones)]


def placed(speech: Speech, phrase: Phrase, tune: Tune) -> list[Point]:
    """The tones of a phrase, where it can be heard.

    Those of the last syllable with voice, and of any after it, reach to where the voice ends.
    """
    audible = Audible.of(speech, phrase)
    heard = [
        s for s in phrase.syllables if s.start <= audible.end - MIN_VOICE_S
    ] or phrase.syllables[:1]
    points: list[Point] = []
    for syllable in heard[:-1]:
        if tones := tune.labels.get(syllable.index):
            own = spread(tones, syllable, audible.span_of(syllable))
            points += [Point(audible.inside(syllable, time), tone) for time, tone in own]
    last = heard[-1]
    tones = [t for s in phrase.syllables[len(heard) - 1 :] for t in tune.labels.get(s.index, ())]
    if len(tones) == 1:
        return [*points, Point(audible.inside(last, last.middle), tones[0])]
    if tones:
        earliest = points[-1].time + 0.02 if points else audible.start
        start = max(audible.before_end(_ROOMY * (len(tones) - 1)), earliest)
        start = min(start, audible.inside(last, last.start), audible.end - MIN_VOICE_S)
        start = max(start, earliest - 0.019)
        times = np.linspace(start, audible.end - min(_HELD, (audible.end - start) / 8), len(tones))
        points += [Point(float(time), tone) for time, tone in zip(times, tones)]
        points.append(Point(phrase.end - 0.001, "S"))
    return points


def intsint_for(
    speech: Speech, tones: Labels, span: float, say_nearest: Callable[[str, str], None]
) -> Labels:
    """Each ToBI tone becomes a target on its syllable, and most also one on the syllable before."""
    labels: Labels = {}
    for phrase in speech.phrases:
        melody, first, last = Melody.of(phrase, tones), phrase.syllables[0], phrase.syllables[-1]
        targets = [(first.index, "M")]  # each with its syllable, in order
        steps = 0
        for count, (syllable, tone) in enumerate(melody.accents, 1):
            steps = steps + 1 if "!" in tone else 0
            # Nothing lies above T, so a peak that H-H% must pass is H.
            passed = count == len(melody.accents) and melody.tail == "H" and melody.rises
            early = steps <= max(1, len(melody.accents) // 2 - 1)
            targets += _accent(syllable.index, tone, targets[-1], early, passed, last.index)
        nucleus = melody.accents[-1][1] if melody.accents else ""
        if melody.ending == "H-H%" and ("!" in nucleus or nucleus == "L*+H"):
            nearest = "L*" if nucleus.startswith("L*") else nucleus.replace("!", "")
            say_nearest(f"{nucleus} H-H%", f"{nearest} H-H%")
        elif melody.tail == "!H" and nucleus.startswith("L") and nucleus not in ("L+H*", "L*+H"):
            say_nearest(f"{nucleus} {melody.ending}", "a rise to M, as other endings may have")
        targets += _ending(melody, targets[-1], last.index, span)
        for index, name in _thinned(targets):
            labels.setdefault(index, []).append(name)
    return dict(sorted(labels.items()))


Target = tuple[int, str]


def _accent(
    index: int, tone: str, previous: Target, early: bool, passed: bool, last: int
) -> list[Target]:
    before = max(index - 1, min(previous[0] + 1, index))
    if tone == "L*":
        return [(before, "M"), (index, "B"), (index, "S")] if before < index else [(index, "B")]
    if tone.startswith("H+"):
        high = "S" if previous[1] in "THU" else "T"
        return [(before, high), (index, "B" if tone == "H+L*" else "D")]
    if tone.startswith(("L+", "L*+")):
        after = min(index + 1, last) if tone.startswith("L*") else index
        low = index if tone.startswith("L*") else before
        peak = "H" if passed or "!" in tone else "T"
        lead = [(low - 1, "M")] if low - 1 > previous[0] else []
        if tone.startswith("L+"):  # a second low on the syllable itself makes the peak late
            return [*lead, (low, "B"), (index, "S"), (after, peak)]
        return [*lead, (low, "B"), (after, peak)]
    if "!" in tone and previous[1] != "M":
        return [(before, "L"), (index, "H" if early else "U")]
    return [(before, "M"), (index, "H" if passed or "!" in tone else "T")]


def _ending(melody: Melody, previous: Target, last: int, span: float) -> list[Target]:
    after = min(previous[0] + 1, last)
    if not melody.accents:
        after = max(last - 1, after)
    if melody.tail == "L":
        wide = 6 * span >= MIN_RISE_ST  # H from the bottom is half the span
        return [(after, "B"), (last, "S"), (last, ("H" if wide else "T") if melody.rises else "S")]
    if melody.tail == "!H":
        return [(after, "M"), (last, "S"), (last, "T" if melody.rises else "S")]
    if melody.tail == "H":
        level = "S" if previous[1] in "THU" else "H" if melody.rises else "T"
        return [(after, level), (last, "S"), (last, "T" if melody.rises else "S")]
    return []


def _thinned(targets: list[Target]) -> list[Target]:
    """The targets without those that repeat the one before on its syllable, but for the last."""
    kept = targets[:1]
    for at, (index, name) in enumerate(targets[1:], 1):
        repeats = index == kept[-1][0] and (name == "S" or (name == kept[-1][1] and name in "TMB"))
        lone = at == len(targets) - 1 and (len(kept) < 2 or kept[-2][0] != index)
        if not repeats or lone:
            kept.append((index, name))
    return kept
