"""What an edit can draw on besides its own value: settings, another reading, and random values."""

import random
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..core.contour import Contour
from ..core.timing import Timing
from . import GLIDE_EDITS
from .parse import Edit, setting_for
from .places import FADE_S, Place
from .timing import Donor
from .treatment import Glide

_DEFAULT_RANDOM_POINTS = 6
_MIN_FADE_S = 0.002  # a gain that changed at once would click
_MAX_STANDARD_DEVIATIONS = 2.2  # a draw beyond is made again


class Draw(NamedTuple):
    """The values of a random edit, and their times in the recording."""

    times: list[float]
    values: list[float]


class EditContext(NamedTuple):
    """What the edits of one utterance share.

    Attributes:
        edits: All of them, with their settings.
        find_place: Gives a named place, in the times of the recording.
        contour: The F0 before any edit.
        timing: The map from the times of the recording to the present ones, if they differ.
        donor: Gives the other reading at a path.
        seed: Decides the random values, together with an edit's key.
        draws: Under each random edit's key, what it has drawn.
        glides: Under the key of each `final` and `final_f0`, its glide in the present times.
        peak_times: Where each `peak_time` has put a peak, in the present times.
        has_words: Whether the labels have any.
        has_recording: Whether the utterance has one.
        is_older: Whether the edits are a stored design's that has `tracked_voice_only`.
    """

    edits: Sequence[Edit]
    find_place: Callable[[str], Place]
    contour: Contour
    timing: Timing | None
    donor: Callable[[str], Donor]
    seed: str
    draws: dict[str, Draw]
    glides: dict[str, Glide]
    peak_times: dict[str, float]
    has_words: bool
    has_recording: bool
    is_older: bool

    def edits_of(self, module: str) -> list[Edit]:
        """The edits of "pitch", "duration" or "level", in the user's order."""
        return [edit for edit in self.edits if edit.kind.module == module]

    def setting(self, name: str, place: str = "") -> str | None:
        """The value of a setting such as "register", if it was given for the place or for all."""
        found = setting_for(self.edits, name, place)
        return found.value if found else None

    def fade_s(self, edit: Edit, default: float = FADE_S) -> float:
        """The seconds beyond its place in which an edit fades out."""
        found = setting_for(self.edits, "fade", edit.place)
        return max(found.amount.number, _MIN_FADE_S) if found else default

    def place_name(self, edit: Edit) -> str:
        """The place that an edit acts on. For a glide that was given none, it is the last word."""
        if edit.name in GLIDE_EDITS and not edit.place and self.has_words and not self.is_older:
            return "@last"
        return edit.place

    def place(self, name: str) -> Place:
        """A place in the present times; "" is the whole utterance."""
        return self.find_place(name).moved(self.timing)

    def draw_for_points(self, edit: Edit) -> list[float]:
        """A random value for each of the points that are spread evenly over the edit's place."""
        return self._draw(edit, self.find_place(edit.place).even_times(self._random_points()))

    def draw_for_parts(self, edit: Edit) -> list[float]:
        """A random value for each of the equal parts of the edit's place."""
        edges = self.find_place(edit.place).even_times(self._random_points() + 1)
        return self._draw(edit, [(start + end) / 2 for start, end in pairwise(edges)])

    def _random_points(self) -> int:
        return round(float(self.setting("random_points") or _DEFAULT_RANDOM_POINTS))

    def _draw(self, edit: Edit, times: list[float]) -> list[float]:
        """Values from a truncated normal distribution, as reverse correlation uses them.

        The edit's amount is their standard deviation before the truncation. Each edit has its own
        generator, so that adding one leaves the values of the others as they were.
        """
        generator = random.Random(f"{self.seed}/{edit.key}")
        values: list[float] = []
        while len(values) < len(times):
            value = generator.normalvariate()
            if abs(value) <= _MAX_STANDARD_DEVIATIONS:
                values.append(round(value * edit.amount.number, 4))
        self.draws[edit.key] = Draw(times, values)
        return values
