"""The parameters of `johnson`."""

from ..config.parameters import LITERAL, PHRASING, Parameter
from ..default_scaling import GRADED, MAX_SPEED, REGISTER
from .rules import RHYTHM_CONSTANT_S


def _ratio(name: str, about: str, scope: str, fit: tuple[float, float]) -> Parameter:
    return Parameter(
        name, 1.0, unit="", origin="ours", about=about, low=0.5, high=2, scope=scope, fit=fit
    )


PARAMETERS = (
    LITERAL,
    GRADED,
    REGISTER._replace(
        about="scales the height of `prehead` over `tail`; graded in the default tune"
    ),
    MAX_SPEED,
    Parameter(
        "style",
        "read",
        unit="",
        origin="paper",
        about="long look-ahead with step accents, or short; auto is short for a ToBI tune, and "
        "analysis tries both",
        choices=("read", "spontaneous"),
        adapts=True,
    ),
    PHRASING,
    Parameter(
        "interpolation",
        "linear",
        unit="",
        origin="paper",
        about="straight lines between the points of the contour, or parabolas",
        choices=("linear", "parabolic"),
    ),
    Parameter(
        "R",
        RHYTHM_CONSTANT_S,
        unit="s",
        origin="paper",
        about="rhythm constant",
        low=0.03,
        high=1,
        fit=(0.1, 0.25),
    ),
    Parameter(
        "prehead",
        110.0,
        unit="Hz",
        origin="ours",
        about="F0 at the foot of the first accent",
        low=20,
        high=1000,
        scope="phrase",
        fit=(0.85, 1.2),
    ),
    Parameter(
        "peak",
        150.0,
        unit="Hz",
        origin="ours",
        about="F0 of the first peak",
        low=20,
        high=1500,
        scope="phrase",
        fit=(0.93, 1.2),
    ),
    Parameter(
        "tail",
        85.0,
        unit="Hz",
        origin="ours",
        about="final F0",
        low=20,
        high=1000,
        scope="phrase",
        fit=(0.8, 1.2),
    ),
    _ratio(
        "prehead_start",
        about="F0 at the start of the prehead, over `prehead`",
        scope="phrase",
        fit=(0.85, 1.2),
    ),
    _ratio(
        "tail_start",
        about="F0 at the start of the tail, over `tail`",
        scope="phrase",
        fit=(0.95, 1.3),
    ),
    _ratio(
        "stretch_start",
        about="start of the stretch after a peak accent, over the baseline",
        scope="accent",
        fit=(0.9, 1.2),
    ),
    _ratio(
        "stretch_end",
        about="end of that stretch, over the baseline",
        scope="accent",
        fit=(0.9, 1.2),
    ),
    _ratio(
        "post_peak",
        about="end of the context after a step accent, over its start",
        scope="phrase",
        fit=(0.9, 1.1),
    ),
    Parameter(
        "rise",
        1.6,
        unit="",
        origin="ours",
        about="top of a final rise, over `tail`; auto makes it at least 6 st",
        low=1,
        high=4,
        scope="phrase",
        fit=(1.1, 2),
        adapts=True,
    ),
    Parameter(
        "continuation",
        1.3,
        unit="",
        origin="ours",
        about="top of a continuation rise, over `tail`",
        low=1,
        high=4,
        scope="phrase",
        fit=(1.05, 1.8),
    ),
    Parameter(
        "peak_pos",
        0.5,
        unit="",
        origin="ours",
        about="place of the peak in the vowel; auto moves it into the voice, leaves time for the "
        "ending, and keeps the time that analysis found",
        low=0,
        high=1,
        scope="accent",
        fit=(0.2, 0.9),
        adapts=True,
    ),
    Parameter(
        "P1",
        "auto",
        unit="s",
        origin="ours",
        about="length of the pre-peak segment; auto follows the syllable",
        low=0.03,
        high=1,
        scope="accent",
        choices=("auto",),
    ),
    Parameter(
        "P2",
        "auto",
        unit="s",
        origin="ours",
        about="length of the post-peak segment; auto follows the syllables",
        low=0.03,
        high=1,
        scope="accent",
        choices=("auto",),
    ),
    Parameter(
        "variation",
        0.0,
        unit="st",
        origin="ours",
        about="how far the seed may move each phrase's prehead and first peak",
        low=0,
        high=6,
    ),
)
