"""The labels and parameters of `dobnikar`. The paper names parameters but gives no values."""

import math

from ...core.contour import PitchRange
from ..config.parameters import AUTO, LITERAL, Parameter, Quantity, Values
from ..default_scaling import GRADED, MAX_SPEED, PROMINENCE, REGISTER
from .rules import UNIT_TYPES

NAMED_ACCENTS = {
    "main": "main accent, of magnitude Aa",
    "secondary": "secondary accent",
    "low": "a dip to just under Fa",
}
LABELS = {
    **NAMED_ACCENTS,
    "NUMBER": "an accent that adds so many Hz at its peak",
    **dict.fromkeys(UNIT_TYPES, "sets the type of this word's unit"),
}

USUAL_ALPHA_PER_S = 2.0  # what `alpha=auto` stands for under `literal=yes`; training starts here
_FINAL_AA_HZ = {
    "statement": -10.0,
    "wh": -10.0,
    "yesno": 30.0,
    "nonterminal": 10.0,
    "imperative": -13.0,
}
_USUAL_RANGE_HZ = 70  # the width of the range that those magnitudes suit
_QUARTILES = ("q1", "median", "q3")
_PAUSE_QUARTILES_MS = {
    "1A": (300, 450, 650),
    "1B": (60, 100, 160),
    "2": (400, 550, 750),
    "3": (120, 200, 300),
}


def pause_names(boundary_class: str) -> list[str]:
    """The parameters for a class of pauses: its first quartile, median and third quartile."""
    return [f"pause{boundary_class}.{quartile}" for quartile in _QUARTILES]


def _final_aa(kind: str, *, fit: tuple[float, float] | None = None, auto: str = "") -> Parameter:
    return Parameter(
        f"final.{kind}",
        _FINAL_AA_HZ[kind],
        unit="Hz",
        origin="ours",
        about=f"Aa of the final movement: {kind}" + (f"; auto {auto}" if auto else ""),
        low=-500,
        high=500,
        scope="phrase",
        fit=fit,
        adapts=bool(auto),
    )


PARAMETERS = (
    LITERAL._replace(
        about="the paper's rules as they stand, whether or not the tune can be heard; decline has "
        "no effect, and our label low stays"
    ),
    GRADED,
    PROMINENCE._replace(about="scales Aa; graded in the default tune"),
    REGISTER._replace(about="scales Ap; graded in the default tune"),
    MAX_SPEED,
    Parameter(
        "Fa",
        95.0,
        unit="Hz",
        origin="ours",
        about="asymptotic F0",
        low=20,
        high=1000,
        scope="phrase",
        fit=(0.7, 1.3),
    ),
    Parameter(
        "Ap",
        0.6,
        unit="",
        origin="ours",
        about="height of the phrase curve: its peak is Fa exp(Ap/e)",
        low=-3,
        high=5,
        scope="phrase",
        fit=(0.05, 2),
    ),
    Parameter(
        "alpha",
        AUTO,
        unit="1/s",
        origin="ours",
        about="the phrase curve peaks at 1/alpha; auto is a quarter into the unit, or with "
        "literal=yes 2/s",
        choices=(AUTO,),
        low=0.05,
        high=50,
        scope="phrase",
        fit=(0.5, 10),
    ),
    Parameter(
        "lead",
        0.0,
        unit="%",
        origin="ours",
        about="share of a unit by which its phrase curve starts early; the default tune adds 8",
        low=0,
        high=100,
        scope="phrase",
    ),
    Parameter(
        "decline",
        0.6,
        unit="",
        origin="ours",
        about="ratio by which Ap and Aa shrink with each unit of a sentence, towards a half",
        low=0,
        high=1,
    ),
    Parameter(
        "Aa",
        Quantity(18.0, "Hz"),
        unit="Hz",
        origin="ours",
        about="magnitude of a main accent, which adds 2 Aa",
        low=-500,
        high=500,
        scope="accent",
        other_units=("st", "erb"),
        fit=(0.3, 2),
    ),
    Parameter(
        "secondary",
        0.5,
        unit="",
        origin="ours",
        about="magnitude of a secondary accent, as a share of Aa",
        low=0,
        high=2,
        scope="accent",
        fit=(0.2, 0.9),
    ),
    Parameter(
        "Ta",
        0.0,
        unit="ms",
        origin="ours",
        about="time of the peak after the vowel's middle, or after its point in a tier; auto also "
        "keeps it in the voice, and early enough for the final movement",
        low=-500,
        high=500,
        scope="accent",
        fit=(-60, 100),
        adapts=True,
    ),
    Parameter(
        "d",
        AUTO,
        unit="s",
        origin="paper",
        about="an accent lasts 2 pi d; auto follows the syllable",
        low=0.005,
        high=1,
        scope="accent",
        choices=(AUTO,),
    ),
    Parameter(
        "d_ratio",
        0.25,
        unit="",
        origin="ours",
        about="d over the syllable's length, for d=auto",
        low=0.02,
        high=2,
        scope="accent",
        fit=(0.2, 0.6),
    ),
    _final_aa("statement", fit=(0.0, 5.0)),
    _final_aa("wh"),
    _final_aa("yesno", auto="rises by at least 6 st from Fa at punctuation or a label"),
    _final_aa(
        "nonterminal",
        fit=(-1.0, 3.0),
        auto="rises by at least 3 st from Fa at punctuation or a label",
    ),
    _final_aa("imperative"),
    Parameter(
        "final.d",
        0.08,
        unit="s",
        origin="ours",
        about="d of the final movement; auto shortens it to start no earlier than the last peak",
        low=0.005,
        high=1,
        scope="phrase",
        fit=(0.04, 0.4),
        adapts=True,
    ),
    Parameter(
        "pauses",
        "keep",
        unit="",
        origin="ours",
        about="keep the file's pauses, or draw new ones",
        choices=("keep", "draw"),
    ),
    *(
        Parameter(
            name,
            float(ms),
            unit="ms",
            origin="ours",
            about=f"{quartile} of the pauses of class {boundary}",
            low=1,
            high=60_000,
        )
        for boundary, durations_ms in _PAUSE_QUARTILES_MS.items()
        for name, quartile, ms in zip(pause_names(boundary), _QUARTILES, durations_ms)
    ),
)


def values_in_range(pitch_range: PitchRange) -> Values:
    """The phrase curve spans the lower half of a voice's range, and a main accent the upper."""
    low, middle, high = pitch_range.low, pitch_range.middle, pitch_range.high
    scale = (high - low) / _USUAL_RANGE_HZ
    return {
        "Fa": low + (middle - low) / 4,
        "Ap": math.e * math.log(middle / low) * 0.9,
        "Aa": Quantity(0.45 * (high - middle), "Hz"),
        **{f"final.{kind}": aa * scale for kind, aa in _FINAL_AA_HZ.items()},
    }
