"""Label hypotheses for a phrase with their prior costs, and analysis's other tuned numbers.

A cost is a negative log probability, in nats. A level is a share of the voice's range around the
phrase: 0 at its bottom and 1 at its top. The costs of the tones follow how common each is in Dutch:
H*L is by far the commonest accent, L*H and H* come next, and nearly every phrase starts in %L.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ....structure.speech import Speech, Syllable
from ...analysis.priors import StressPrior
from .. import rules
from ..extensions import ROOM_FOR_MOVEMENTS_S
from ..rules import DOWNSTEP, NARRATION, PITCH_ACCENTS
from ..transcription import Domain


class LevelPrior(NamedTuple):
    """A Gaussian prior on the level of a tone.

    Attributes:
        direction: 1 if the tone must be reached by a rise, -1 by a fall, and 0 if either will do.
        relative: Whether `mean` counts from the level of the tone before.
    """

    mean: float
    spread: float
    direction: int = 0
    relative: bool = False


@dataclass(frozen=True)
class Tuning:
    """The tuned numbers of analysis. Costs are in nats, spreads in levels.

    They were set by trial on natural and synthetic speech. No record says on which corpus.
    Those of each tone are in the tables below, and those of each parameter in `free_parameters`.
    """

    stress: StressPrior
    stress_without_phones: StressPrior  # syllables found in a recording often miss the stressed one
    high_star: LevelPrior  # only an H* below the mean has a cost
    low_star: LevelPrior  # only an L* above it
    high_boundary: LevelPrior
    unaccented_boundary: LevelPrior  # T% in a phrase with no accent, up or down

    # The prior on accents. Accents lengthen words, and short words are seldom accented.
    accent_cost: float = 0.7
    short_word_s: float = 0.075
    usual_word_s: float = 0.3
    long_word_s: float = 0.45
    word_length_weight: float = 1.4  # the cost saved when a word is e times as long
    vowel_edge_cost: float = 0.7  # for a * at an edge of its vowel; twice that for a late one
    late_star_s: float = 0.05  # after its vowel, a * still belongs to it
    other_timing_cost: float = 0.5  # for a FROMTIME, TOTIME or lead that is not the speaker's
    no_accent_cost: float = 3.5  # for a phrase without any
    mixed_accents_cost: float = 1.0  # for non-final accents that are not all one of the paper's
    min_accent_gain: float = 0.5  # in misfit: a phrase gets no accents that its F0 does not show

    # The priors on the other levels.
    measured_spread: float = 0.03  # of a * around the level that was measured there
    low_tone_level: float = 0.1  # a T whose level by rule is no higher has the narrower spread
    low_tone_spread: float = 0.2
    other_tone_spread: float = 0.3
    low_boundary_spread: float = 0.15
    unaccented_spread: float = 0.5  # of %T in a phrase with no accent

    # The likelihood. Sizes are so many semitones, or a share of the range in semitones.
    observation_s: float = 0.06  # the F0 that counts as one independent observation
    noise_st: float = 0.15  # speech departs from its tune by the sum of these two
    noise_share: float = 0.08
    min_movement_st: float = 1.2  # a rise or fall has at least the greater of these two
    min_movement_share: float = 0.2
    missing_movement_cost: float = 5.0  # for level F0 where a tone should move
    # F0 whose noise is under this share of the usual is searched again, with its own noise.
    clean_noise_scale: float = 0.6
    min_noise_scale: float = 0.35

    # A downstepped peak has at most this share of the level of the H before it.
    downstep_share: float = 0.72

    # The range of the voice around a phrase.
    range_context_s: float = 1.5  # on each side
    max_peak_ratio: float = 2.0  # of its highest peaks to its median F0
    range_share_of_peaks: float = 0.75  # of the semitones from the median to those peaks

    # The fit. Another kind of downstep must cut the error to this share, and by so much more.
    downstep_error_share: float = 0.9
    downstep_min_gain_st: float = 0.02
    min_downstepped_trange: float = 25  # per cent of TRANGE, so that `high` has something to act on
    min_accent_st: float = 1.0  # from an accent's L to its H
    mismatch_weight: float = 10.0  # of values that contradict their label, against a frame's error


TUNING = Tuning(
    stress=StressPrior(function_word=2.8, secondary=2.0, unstressed=4.0),
    stress_without_phones=StressPrior(function_word=2.8, secondary=0.75, unstressed=1.5),
    high_star=LevelPrior(0.7, 0.3),
    low_star=LevelPrior(0.15, 0.15),
    high_boundary=LevelPrior(0.4, 0.3, direction=1, relative=True),
    unaccented_boundary=LevelPrior(0.3, 0.3, relative=True),
)


class Hypothesis(NamedTuple):
    """An accent or an initial tone, with its prior cost.

    Attributes:
        final: After a phrase's last accent, T% as in `Domain.final`.
        timing: The timing parameters that differ from the speaker's, in ms.
    """

    name: str
    cost: float
    final: str = ""
    timing: tuple[tuple[str, float], ...] = ()


def _with_timings(hypothesis: Hypothesis, *timings: dict[str, float]) -> list[Hypothesis]:
    """A hypothesis with the speaker's own timing, and at a small cost with each other one."""
    cost = hypothesis.cost + TUNING.other_timing_cost
    others = [hypothesis._replace(cost=cost, timing=tuple(timing.items())) for timing in timings]
    return [hypothesis, *others]


_EARLY_START = {"lead": 200.0}
_SLOW_FALL = {"FROMTIME": 200.0}
_SLOW_END = {"FROMTIME": 180.0, "TOTIME": 200.0}

OPENINGS = [
    *_with_timings(Hypothesis("L", 0), _EARLY_START),
    *_with_timings(Hypothesis("H", 2.5), _EARLY_START),
    *_with_timings(Hypothesis("HL", 4.5), _EARLY_START),
]
OPENING_LEVELS = {  # of Target1 and Target2
    "L": (LevelPrior(0.35, 0.2), LevelPrior(-0.1, 0.2, relative=True)),
    "H": (LevelPrior(0.9, 0.2), LevelPrior(-0.1, 0.15, relative=True)),
    "HL": (LevelPrior(0.9, 0.2), LevelPrior(0.2, 0.2, direction=-1)),
}
NONFINAL = [
    *_with_timings(Hypothesis("HL", 0), {"TOTIME": 200}, {"TOTIME": 400}, {"TOTIME": 800}),
    *_with_timings(Hypothesis("LH", 1.5), {"TOTIME": 300}),
    Hypothesis("HLH", 2.5),
    Hypothesis("H*", 1),
    Hypothesis("L*", 5.5),
    Hypothesis("L*HL", 4),
]
# An accent with no other for seconds after it is timed as a final one, which it may be.
BEFORE_A_WAYPOINT = [
    Hypothesis(name, cost, timing=(("FROMTIME", fromtime),))
    for name, cost in (("HL", 0), ("LH", 1.5))
    for fromtime in (100, 250)
]
FINAL = [
    *_with_timings(
        Hypothesis("HL", 0, "L"), _SLOW_FALL, {"FROMTIME": 320, "TOTIME": 250}, {"FROMTIME": 550}
    ),
    *_with_timings(Hypothesis("HLH", 1, "H"), _SLOW_FALL, _SLOW_END),
    *_with_timings(Hypothesis("LH", 1.5, "H"), _SLOW_FALL, _SLOW_END),
    *_with_timings(Hypothesis("LH", 1.5), _SLOW_FALL),
    Hypothesis("HL", 2.5, "%"),
    Hypothesis("H*", 1.5, "%"),
    *_with_timings(Hypothesis("H*", 2.5, "H"), {"TOTIME": 250}),
    *_with_timings(Hypothesis("L*", 4, "H"), {"TOTIME": 250}),
    Hypothesis("L*", 6, "%"),
    *_with_timings(Hypothesis("L*HL", 4, "L"), _SLOW_FALL),
    *_with_timings(Hypothesis("L*HL", 5, "H"), _SLOW_FALL),
    Hypothesis("H*!H", 5, "%"),
]
# Where there is no accent, the F0 runs level, as after L*.
LEVEL = Hypothesis("L*", 0)
UNACCENTED_ENDINGS = [LEVEL, Hypothesis("L*", 1.5, "L"), Hypothesis("L*", 1.5, "H")]

LAST_STAR_MARGIN_S = 0.02  # no * lies closer to the end of its AD
_SAME_PLACE_S = 0.015


def has_morpheme(domain: Domain) -> bool:
    """Whether the user has set a morpheme other than downstep, which rules out ToDI's tones."""
    return bool(domain.marks.strip(DOWNSTEP))


def allowed_openings(domain: Domain) -> list[Hypothesis]:
    """Under a morpheme, the paper's own rule chooses the initial tone."""
    return [opening for opening in OPENINGS if opening.name == "L" or not has_morpheme(domain)]


def allowed_accents(accents: list[Hypothesis], domain: Domain) -> list[Hypothesis]:
    """Under a morpheme, only those of the paper's accents that it applies to."""
    if not has_morpheme(domain):
        return accents
    names = ("HL", "LH") if NARRATION in domain.marks else PITCH_ACCENTS
    return [accent for accent in accents if accent.name in names and accent.final != "%"]


def accent_cost(speech: Speech, syllable: Syllable) -> float:
    """The prior cost of any accent on a syllable."""
    word = speech.words[syllable.word]
    length = min(max(word.end - word.start, TUNING.short_word_s), TUNING.long_word_s)
    for_length = -TUNING.word_length_weight * math.log(length / TUNING.usual_word_s)
    stress = TUNING.stress if speech.phones else TUNING.stress_without_phones
    return TUNING.accent_cost + for_length + stress.cost(speech, syllable)


def star_places(domain: Domain, syllable: Syllable) -> list[tuple[float, float]]:
    """Each time at which a syllable's * may lie, with its cost: first where the rules put it."""
    start, end = syllable.vowel_start, syllable.vowel_end
    usual = [rules.star_time(start, end - start, domain.values["STARTIME"])]
    if domain.audible:
        usual = [domain.audible.inside(syllable, usual[0])]
        for room in ROOM_FOR_MOVEMENTS_S[1:3]:
            usual += domain.audible.squeezed(syllable, usual[:1], room)
    places = [(time, 0.0) for time in usual]
    places += [(start, TUNING.vowel_edge_cost), (end, TUNING.vowel_edge_cost)]
    places.append((end + TUNING.late_star_s, 2 * TUNING.vowel_edge_cost))
    kept: list[tuple[float, float]] = []
    for time, cost in places:
        inside = domain.phrase.start <= time < domain.end - LAST_STAR_MARGIN_S
        if inside and all(abs(time - other) > _SAME_PLACE_S for other, _ in kept):
            kept.append((time, cost))
    return kept
