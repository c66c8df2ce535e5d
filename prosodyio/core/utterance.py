"""The Utterance: what every reader returns and every writer takes."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from .contour import Contour, Track
from .display import SvgFigure, printable
from .errors import listed, quoted, wrong_kind
from .limits import check_span
from .migration import CURRENT, STRUCTURE_2, Compatibility, has_old_structure, with_syllables_of
from .roles import find_roles
from .tiers import Interval, IntervalTier, Point, Tier, labelled_points


class StoredStress(NamedTuple):
    """The word stress that a stimulus design has stored.

    `source` says where it came from. `words` has each word of several syllables with a digit for
    each syllable, as in `molly=10 remain=01`.
    """

    source: str
    words: str | None


@dataclass(frozen=True)
class Source:
    """What a reader keeps so that the file can go back into its own format whole.

    Attributes:
        format: The format's name in the registry.
        text: The file, decoded and repaired; None if it has to be written anew.
        tiers: The tiers as they were read, by which a writer sees what has changed since.
        pitch: The pitch as it was read.
        document: The reader's own parse of the file, for the writer of the same format.
        extras: The names of the content that only this format holds.
        repairs: What in `text` differs from the file.
        path: The file's absolute path.
    """

    format: str
    text: str | None
    tiers: Sequence[Tier]
    pitch: Contour | Track | None
    document: Any = None
    extras: Sequence[str] = ()
    repairs: Sequence[str] = ()
    path: str | None = None


@dataclass(frozen=True, repr=False)
class Utterance:
    """Ordered, named tiers, and the pitch that came with them.

    Args:
        tiers: Its IntervalTiers and PointTiers.
        start: Where it starts, in seconds.
        end: Where it ends, in seconds.
        pitch: Its F0 in Hz, if it has any.
        name: What messages call it.
        roles: For a role ("phones", "words", ...), the name of its tier or its number from 1.
            Like the next two, it is needed only where detection goes wrong.
        phone_set: The name of a phone set, or the path of a table.
        language: A language code, or the path of a language file.
        stress: The stress that a stimulus design has recorded. It is not for users.
        accents: Likewise, the accents and phrases that rules chose. They are not for users.
        source: What a reader keeps of the file. It is not for users.
        compatibility: The earlier rules that an old design or analysis needs. It is not for users.
        clock_offset: The seconds that were taken from its file's times, to put them on the clock of
            its recording. It is not for users.

    Example:
        >>> import prosodyio
        >>> phones = prosodyio.IntervalTier("phones", [(0, 0.1, "m"), (0.1, 0.4, "a")])
        >>> prosodyio.Utterance([phones], 0, 0.4)
        <Utterance: 0 to 0.4 s; tiers: phones>
    """

    tiers: Sequence[Tier]
    start: float
    end: float
    pitch: Contour | Track | None = None
    name: str = field(default="", compare=False, kw_only=True)
    roles: Mapping[str, str | int] = field(default_factory=dict, kw_only=True)
    phone_set: str | None = field(default=None, kw_only=True)
    language: str | None = field(default=None, kw_only=True)
    stress: StoredStress | None = field(default=None, repr=False, kw_only=True)
    accents: str | None = field(default=None, repr=False, kw_only=True)
    source: Source | None = field(default=None, compare=False, repr=False, kw_only=True)
    compatibility: Compatibility = field(default=CURRENT, repr=False, kw_only=True)
    clock_offset: float = field(default=0.0, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "tiers", _as_tiers(self.tiers))
        check_span(self.start, self.end)
        for tier in self.tiers:
            check_span(*tier.extent())

    def tier(self, name: str) -> Tier | None:
        """The first tier of that name; None if there is none."""
        return next((tier for tier in self.tiers if tier.name == name), None)

    def role(self, role: str) -> Tier | None:
        """The tier that plays a role, such as "phones"; None if none does."""
        return self._roles.get(role)

    def with_tiers(self, tiers: Iterable[Tier]) -> "Utterance":
        """A copy with these tiers: each replaces the first of its name, or else comes last."""
        new = {tier.name: tier for tier in _as_tiers(tiers)}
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

    def __repr__(self) -> str:
        name = f" {quoted(os.path.basename(self.name))}" if self.name else ""
        tiers = listed((printable(tier.name)[:16] for tier in self.tiers), 4) or "none"
        pitch = "; with pitch" if self.pitch else ""
        return f"<Utterance{name}: {self.start:g} to {self.end:g} s; tiers: {tiers}{pitch}>"

    def _repr_svg_(self) -> str:
        figure = SvgFigure(self.start, self.end)
        if self.pitch:
            figure.add_pitch(self.pitch.times, self.pitch.f0)
        for tier in self.tiers[:12]:
            figure.add_tier(tier.name, tier.items)
        return figure.svg()

    @cached_property
    def _roles(self) -> dict[str, Tier]:
        return find_roles(self.tiers, self.roles)

    def intervals(self, role: str) -> Sequence[Interval]:
        """The intervals of the tier that plays a role; none if there is no such tier."""
        tier = self.role(role)
        return tier.items if isinstance(tier, IntervalTier) else ()


def _as_tiers(given: Any) -> tuple[Tier, ...]:
    """Tiers, or a single one, as a tuple."""
    several = isinstance(given, Iterable) and not isinstance(given, Tier)
    tiers = tuple(given) if several else (given,)
    for tier in tiers:
        if not isinstance(tier, Tier):
            raise wrong_kind("a tier", tier, "IntervalTiers and PointTiers")
    return tiers


def with_pitch(utterance: Utterance, pitch: Contour | Track) -> Utterance:
    """A copy with another pitch. Unlike `replace`, it keeps the roles that were found."""
    changed = copy(utterance)
    object.__setattr__(changed, "pitch", pitch)
    return changed


def migrated(utterance: Utterance) -> Utterance:
    """The utterance, marked with the structure rules that its older analysed tiers rely on."""
    if has_old_structure(utterance.tiers):
        return replace(utterance, compatibility=STRUCTURE_2, stress=None)
    compatibility = with_syllables_of(utterance.tiers, utterance.compatibility)
    if compatibility != utterance.compatibility:
        return replace(utterance, compatibility=compatibility)
    return utterance


def drop_tiers(utterance: Utterance, names: Collection[str]) -> Utterance:
    """The utterance without the tiers of these names."""
    if not names:
        return utterance
    kept = [tier for tier in utterance.tiers if tier.name not in names]
    # A role that was chosen by number would now point at another tier.
    numbers = {id(tier): number for number, tier in enumerate(kept, 1)}
    roles: dict[str, str | int] = {
        role: numbers.get(id(utterance.role(role)), "none") for role in utterance.roles
    }
    return replace(utterance, tiers=kept, roles=roles)


def model_tiers(utterance: Utterance, model: str) -> list[str]:
    """The names of the tiers that a model wrote, such as `rfc-tones`."""
    return [tier.name for tier in utterance.tiers if tier.name.startswith(f"{model}-")]


def from_file(
    format: str,
    text: str | None,
    tiers: Sequence[Tier] = (),
    pitch: Contour | Track | None = None,
    span: tuple[float, float] | None = None,
    **kept: Any,
) -> Utterance:
    """The Utterance that a format's reader returns.

    Args:
        format: The format's name in the registry.
        text: The file's text, if writing it back unchanged is right; else None.
        tiers: The tiers in the file.
        pitch: The pitch in the file.
        span: The start and end that the file gives. By default it runs from 0 to the last time.
        **kept: The other fields of `Source`.
    """
    if span is None:
        times = [0.0, *(time for tier in tiers for time in tier.extent())]
        if pitch and not tiers:
            times += [float(pitch.times[0]), float(pitch.times[-1])]
        span = min(times), max(times)
    source = Source(format, text, tuple(tiers), pitch, **kept)
    return Utterance(tiers, *span, pitch, source=source)
