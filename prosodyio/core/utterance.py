"""The Utterance: what every reader returns and every writer takes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .contour import Contour, Track
from .limits import check_span
from .roles import find_roles
from .tiers import Interval, IntervalTier, Point, Tier, labelled_points


@dataclass(frozen=True)
class Source:
    """What a reader keeps so that the file can go back into its own format whole.

    `text` is the file, decoded and repaired; `tiers` and `pitch` are what was read from it, by
    which a writer sees what has changed since. `extras` names the content that only this format
    holds, and `repairs` what in `text` differs from the file.
    """

    format: str
    text: str | None
    tiers: Sequence[Tier]
    pitch: Contour | Track | None
    document: Any = None
    extras: Sequence[str] = ()
    repairs: Sequence[str] = ()


@dataclass(frozen=True)
class Utterance:
    """Ordered, named tiers from `start` to `end` seconds, and the pitch that came with them.

    `roles` maps a role ("phones", "words", ...) to a tier's name or number from 1. It, `phone_set`
    and `language` are needed only where detection goes wrong. `name` stands in messages.
    """

    tiers: Sequence[Tier]
    start: float
    end: float
    pitch: Contour | Track | None = None
    name: str = field(default="", compare=False, kw_only=True)
    roles: Mapping[str, str | int] = field(default_factory=dict, kw_only=True)
    phone_set: str | None = field(default=None, kw_only=True)
    language: str | None = field(default=None, kw_only=True)
    source: Source | None = field(default=None, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "tiers", tuple(self.tiers))
        check_span(self.start, self.end)
        for tier in self.tiers:
            check_span(*tier.extent())

    def tier(self, name: str) -> Tier | None:
        """The first tier of that name."""
        return next((tier for tier in self.tiers if tier.name == name), None)

    def role(self, role: str) -> Tier | None:
        """The tier that plays a role."""
        return self._roles.get(role)

    def with_tiers(self, tiers: Iterable[Tier]) -> "Utterance":
        """A copy with these tiers: each replaces the first of its name, or else comes last."""
        new = {tier.name: tier for tier in tiers}
        kept = [new.pop(tier.name, tier) for tier in self.tiers]
        return replace(self, tiers=(*kept, *new.values()))

    @property
    def phones(self) -> Sequence[Interval]:
        """The intervals of the phone tier, pauses included."""
        return self.intervals("phones")

    @property
    def syllables(self) -> Sequence[Interval]:
        """The intervals of the syllable tier."""
        return self.intervals("syllables")

    @property
    def words(self) -> Sequence[Interval]:
        """The intervals of the word tier."""
        return self.intervals("words")

    @property
    def phrases(self) -> Sequence[Interval]:
        """The intervals of the phrase tier."""
        return self.intervals("phrases")

    @property
    def tones(self) -> Sequence[Point]:
        """The labels of the tone tier."""
        tier = self.role("tones")
        return labelled_points(tier) if tier else ()

    @cached_property
    def _roles(self) -> dict[str, Tier]:
        return find_roles(self.tiers, self.roles)

    def intervals(self, role: str) -> Sequence[Interval]:
        """The intervals of the tier that plays a role; none if there is no such tier."""
        tier = self.role(role)
        return tier.items if isinstance(tier, IntervalTier) else ()


def from_file(
    format: str,
    text: str | None,
    tiers: Sequence[Tier] = (),
    pitch: Contour | Track | None = None,
    span: tuple[float, float] | None = None,
    **kept: Any,
) -> Utterance:
    """A reader's result. Unless the file gives its span, it runs from 0 to the last time."""
    if span is None:
        times = [0.0, *(time for tier in tiers for time in tier.extent())]
        if pitch and not tiers:
            times += [float(pitch.times[0]), float(pitch.times[-1])]
        span = min(times), max(times)
    source = Source(format, text, tuple(tiers), pitch, **kept)
    return Utterance(tiers, *span, pitch, source=source)
