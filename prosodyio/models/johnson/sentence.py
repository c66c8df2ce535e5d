"""The peaks of a sentence's phrases, each of which follows from the accent before."""

from collections.abc import Iterator, Sequence

from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.scales import ratio_of
from ...structure.sentences import opens_sentence
from ...structure.speech import Phrase, Speech, Syllable
from ..base import Tune
from ..config.parameters import Parameters
from .lookahead import Plan, labels_of, peak_limits
from .prominence import required, solve_peak

Vector = Sequence[tuple[Syllable, float]]
_CONDITIONS = {"prehead", "peak", "tail"}
_LEAST_PEAK = 1.0  # semitones above its foot


def planned_together(speech: Speech, tune: Tune, parameters: Parameters) -> Iterator[list[Phrase]]:
    """The runs of phrases that a reader plans as one: those of a sentence.

    A phrase with initial conditions of its own starts afresh, and so does each spontaneous one.
    """

    def is_apart(phrase: Phrase) -> bool:
        own = _CONDITIONS.intersection(parameters.local.get(phrase.syllables[0].index, ()))
        return bool(own) or "spontaneous" in labels_of(phrase, tune) or not parameters.adapted

    run: list[Phrase] = []
    for phrase in speech.phrases:
        if run and (is_apart(phrase) or is_apart(run[-1]) or opens_sentence(speech, phrase)):
            yield run
            run = []
        run.append(phrase)
    yield run


def solve_peaks(
    speech: Speech, tune: Tune, plan: Plan, vector: Vector, first: float, *, raises_dips: bool
) -> list[float]:
    """An accent of the prominence `first` opens on the F0 `peak`; each later follows the last.

    A tier may come from a wider voice. If the caller `raises_dips`, a prominence in it that is too
    low to be reached is a dip too.
    """
    has_floor = raises_dips and tune.source == "tier" and plan.audible
    limits, peaks = peak_limits(plan.own), [plan.own["peak"]]
    previous, previous_prominence = plan.accent(0, peaks), first
    for i, (syllable, wanted) in enumerate(vector):
        if i or wanted != first:
            accent = plan.accent(i, peaks)
            needed = required(previous, peaks[-1], accent, wanted / previous_prominence, plan.r)
            peak = solve_peak(accent, needed, limits, plan.r)
            if peak is None and has_floor and needed < accent.peak_prominence(limits[0], plan.r):
                peak = limits[0]
            if peak is None and (tune.source in ("tune", "tier") or not plan.audible):
                raise out_of_reach(speech, syllable, wanted, limits)
            peaks[i:] = [peak or peaks[-1]]
            previous, previous_prominence = plan.accent(i, peaks), wanted
    return peaks


def out_of_reach(
    speech: Speech, syllable: Syllable, prominence: float, limits: tuple[float, float]
) -> ProsodyError:
    """The error for a prominence that no peak within the limits has."""
    return ProsodyError(
        f"the prominence {prominence:g} on {speech.place(syllable)} cannot be reached by a "
        f"peak from {limits[0]:.0f} to {limits[1]:.0f} Hz; bring it nearer the one "
        "before, or leave more time between the accents"
    )


def without_dips(
    speech: Speech, tune: Tune, plan: Plan, vector: Vector, peaks: Sequence[float]
) -> list[float]:
    """The peaks, with any that the equation puts under its foot raised to be a peak."""
    raised = list(peaks)
    for i in range(1, len(peaks)):
        lowest = plan.foot(i, peaks) * ratio_of(_LEAST_PEAK)
        if peaks[i] < lowest:
            syllable, prominence = vector[i]
            if tune.source in ("tune", "tier"):
                outcome = "it was raised to a small peak" if plan.audible else "it is no peak"
                note(
                    "prominence-too-low",
                    f"the prominence {prominence:g} on {speech.place(syllable)} is too low to "
                    f"stand out from the pitch around it, so {outcome}",
                )
            raised[i] = lowest if plan.audible else peaks[i]
    return raised
