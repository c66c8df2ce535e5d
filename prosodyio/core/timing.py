"""Time warping: stretches made longer or shorter, and pauses inserted."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from .contour import Array, contour_through
from .tiers import Interval, IntervalTier, Point, PointTier, Tier
from .utterance import Utterance


@dataclass(frozen=True)
class Timing:
    """A piecewise-linear map from `old` to `new` times, and a plain shift outside its knots.

    Where two knots share an old time, a pause is inserted there.
    """

    old: tuple[float, ...]
    new: tuple[float, ...]

    @classmethod
    def of(cls, changes: Iterable[tuple[float, float, float]]) -> "Timing | None":
        """The map for changes of (start, end, new duration), in seconds; None if there are none.

        The stretches must not overlap. One of no length inserts a pause.
        """
        old: list[float] = []
        new: list[float] = []
        gained = 0.0
        for start, end, duration in sorted(changes):
            if not old or start > old[-1]:
                old.append(start)
                new.append(start + gained)
            old.append(end)
            new.append(new[-1] + duration)
            gained = new[-1] - end
        return cls(tuple(old), tuple(new)) if old else None

    def forward(self, time: float, *, after_pause: bool = False) -> float:
        """The new time; at an inserted pause its start, or with `after_pause` its end."""
        index = (bisect_right if after_pause else bisect_left)(self.old, time)
        if index in (0, len(self.old)):
            knot = -1 if index else 0
            return time + self.new[knot] - self.old[knot]
        share = (time - self.old[index - 1]) / (self.old[index] - self.old[index - 1])
        return (1 - share) * self.new[index - 1] + share * self.new[index]

    def backward(self, times: Array) -> Array:
        """The old times of new ones."""
        return times + np.interp(times, self.new, np.subtract(self.old, self.new))

    def split_pauses(self) -> tuple["Timing", list[tuple[float, float]]]:
        """Split the map into one that only stretches, and the pauses that it inserts.

        Each pause is its time after the stretching, and its duration.
        """
        old, new, pauses, inserted = [self.old[0]], [self.new[0]], [], 0.0
        for at in range(1, len(self.old)):
            if self.old[at] == old[-1]:
                pauses.append((new[-1], self.new[at] - self.new[at - 1]))
                inserted += pauses[-1][1]
            else:
                old.append(self.old[at])
                new.append(self.new[at] - inserted)
        return Timing(tuple(old), tuple(new)), pauses

    def then(self, other: "Timing") -> "Timing":
        """The composition of this map and a following one."""
        knots = [
            (other.forward(between), old)
            for old, between in zip(self.old, self.new)
            if all(abs(between - time) > 1e-9 for time in other.old)
        ]
        for between, new in zip(other.old, other.new):
            shared = [old for old, own in zip(self.old, self.new) if abs(own - between) <= 1e-9]
            knots.append((new, shared[0] if shared else float(self.backward(np.array(between)))))
        knots.sort()
        return Timing(tuple(old for _, old in knots), tuple(new for new, _ in knots))

    def apply(self, utterance: Utterance) -> Utterance:
        """The utterance with every tier and its pitch moved."""
        pitch = None
        if utterance.pitch:
            contour = utterance.pitch.continuous()
            pitch = contour_through([self.forward(time) for time in contour.times], contour.f0)
        return replace(
            utterance,
            tiers=[self._moved(tier) for tier in utterance.tiers],
            end=self.forward(utterance.end, after_pause=True),
            pitch=pitch,
        )

    def _moved(self, tier: Tier) -> Tier:
        if isinstance(tier, PointTier):
            return PointTier(tier.name, [Point(self.forward(t), label) for t, label in tier.items])
        moved = []
        for start, end, label in tier.items:
            start = self.forward(start, after_pause=True)
            moved.append(Interval(start, max(start, self.forward(end)), label))
        return IntervalTier(tier.name, moved)
