"""The markup tier's `pitch` and `range`, which act on the contour of any model.

A model's tiers describe the contour without them, so a written file gives the same contour again.
"""

from itertools import groupby
from typing import NamedTuple

from ..core.contour import Contour, Spans, overlap
from ..core.diagnostics import note
from ..core.tiers import Interval
from ..core.utterance import Utterance
from ..structure.markup import PLAIN, Markup, markup_tier, read_markup
from ..structure.speech import IntervalFinder, spoken


class _Stretch(NamedTuple):
    """Neighbouring words that ask for the same: seconds, semitones and a factor."""

    start: float
    end: float
    pitch: float
    range: float


def with_marked_pitch(contour: Contour, utterance: Utterance, voiced: Spans) -> Contour:
    """The contour with each marked stretch widened as `scale` does, and raised as `shift` does."""
    stretches = _stretches(utterance)
    if not stretches:
        return contour
    from ..edits.curve import Curve  # most runs have no markup, and start faster without these
    from ..edits.places import FADE_S, Place

    plain = curve = Curve.of(contour, utterance.start, utterance.end)
    for start, end, semitones, factor in stretches:
        voice = overlap(voiced, [(start, end)]) or [(start, end)]
        median = plain.median(Place("", start, end, voice, {}))
        # From the plain curve, so that the fades of two neighbours do not add up.
        pitch = median + factor * (plain.pitch - median) + semitones
        curve = curve.blended(pitch, start, end, FADE_S)
    return curve.contour()


def without_marked_pitch(utterance: Utterance) -> Utterance:
    """The utterance for an analysis, whose tiers will hold all of the recording's pitch."""
    spans = read_markup(utterance)
    if not any(_changes_pitch(markup) for _, _, markup in spans):
        return utterance
    note(
        "marked-pitch-dropped",
        "the analysis holds the recording's pitch, so pitch= and range= were left out of "
        "prosody-markup",
    )
    kept = [(a, b, markup._replace(pitch=PLAIN.pitch, range=PLAIN.range)) for a, b, markup in spans]
    return utterance.with_tiers([markup_tier(kept)])


def _changes_pitch(markup: Markup) -> bool:
    return (markup.pitch, markup.range) != (PLAIN.pitch, PLAIN.range)


def _stretches(utterance: Utterance) -> list[_Stretch]:
    spans = [span for span in read_markup(utterance) if _changes_pitch(span[2])]
    if not spans:
        return []
    finder = IntervalFinder([Interval(start, end, "") for start, end, _ in spans])

    def asked_of(word: Interval) -> tuple[float, float] | None:
        index = finder.index(word.start, word.end)
        return (spans[index][2].pitch, spans[index][2].range) if index >= 0 else None

    stretches = []
    for asked, group in groupby(spoken(utterance.words) or finder.intervals, asked_of):
        if asked:
            words = list(group)
            stretches.append(_Stretch(words[0].start, words[-1].end, *asked))
    return stretches
