"""What a user or SABLE asks of Festival's words through their features, as tiers.

The .utt reader and the Festival module both read them here, so that the two agree. The features
are Festival's own `EMPH`, `accent`, `tone` and `pbreak`, and those named `prosodyio_...`, in which
the module keeps the attributes of SABLE.
"""

from collections.abc import Mapping, Sequence

from ...core.scales import semitones
from ...core.tiers import Interval, Point, PointTier, Tier
from ...structure.markup import EMPHASES, MAX_RANGE, Markup, markup_tier
from ...structure.tobi import ENDINGS, GIVEN_TONES_TIER, read_tobi

_BOUNDARIES = {"NB": "none", "B": "phrase", "BB": "sentence"}
_SLACK_S = 0.001

Request = tuple[Interval, Mapping[str, str]]  # a word's span, and the features that were given


def requested_tiers(words: Sequence[Request], events: Sequence[Point]) -> list[Tier]:
    """The tiers of markup and of the user's own tones, where there are any."""
    markup = markup_tier((span.start, span.end, _markup(features)) for span, features in words)
    tiers: list[Tier] = [markup] if markup.items else []
    if any("accent" in features or "tone" in features for _, features in words):
        toned = [span for span, features in words if "tone" in features]
        given = [event for event in events if not _is_guessed_ending(event, toned)]
        tiers.append(PointTier(GIVEN_TONES_TIER, given))
    return tiers


def _markup(features: Mapping[str, str]) -> Markup:
    emphasis = ""
    if features.get("EMPH") == "1":
        level = features.get("prosodyio_emphasis", "").lower()
        emphasis = level if level in EMPHASES else "moderate"
    return Markup(
        emphasis=emphasis,
        boundary=_BOUNDARIES.get(features.get("pbreak", ""), ""),
        pitch=round(float(semitones(_ratio(features, "prosodyio_pitch", 0.25, 4.0))), 2),
        range=round(_ratio(features, "prosodyio_range", 0.0, MAX_RANGE), 3),
    )


def _ratio(features: Mapping[str, str], name: str, low: float, high: float) -> float:
    try:
        return min(high, max(low, float(features.get(name, 1))))
    except ValueError:
        return 1.0


def _is_guessed_ending(event: Point, toned: Sequence[Interval]) -> bool:
    """Festival guesses no accent once one is given, but it goes on guessing edge tones."""
    is_ending = any(tone in ENDINGS for tone in read_tobi(event.label) or ())
    return is_ending and not any(a < event.time <= b + _SLACK_S for a, b, _ in toned)
