"""Finds the cheapest tune of a phrase, by dynamic programming over the places of its stars."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.contour import Array
from ...structure.speech import Speech, Syllable
from ...structure.voicing import MIN_VOICE_S
from . import candidates
from .candidates import Choice
from .labels import PITCH_ACCENTS
from .phonology import Accent, Domain, adjust
from .stretches import STAR, Judge, Level, Scores, levels_of, moves_of
from .targets import Target, accent_targets, lead_of, register

_CLOSEST, _FARTHEST = 0.12, 3.0  # seconds between two stars
_REST_STEP = 0.5  # seconds
_FRAME = 0.01  # seconds
# A state is given up if it costs this much more than one that has explained more of the phrase.
_HOPELESS = 8.0
_LOOK_AHEAD = 0.6  # seconds
_LOW, _HIGH = 0, 1
# A path keeps to one of the paper's prefinal accents, or is the last of these and mixes them.
_PATHS = (*PITCH_ACCENTS, "mixed")
_OPENING_LEVELS = {
    "L": [Level(0.35, 0.2), Level(-0.1, 0.2, follows=True)],
    "H": [Level(0.9, 0.2), Level(-0.1, 0.15, follows=True)],
    "HL": [Level(0.9, 0.2), Level(0.2, 0.2, direction=-1)],
}


class Star(NamedTuple):
    """A place for a *, with the recording's level there.

    One with no syllable is a rest: it is no accent, and only divides a stretch that is too long.
    """

    time: float
    cost: float
    level: float
    syllable: Syllable | None


_AT_ZERO = Star(time=0.0, cost=0.0, level=0.0, syllable=None)


class Found(NamedTuple):
    """An accent of the cheapest tune. `peak` is the level of its H, or of its L* if it has none."""

    syllable: Syllable
    time: float
    choice: Choice
    peak: float


class Melody(NamedTuple):
    """The cheapest tune of a phrase, with the part of its cost that is misfit to the F0."""

    opening: Choice
    accents: list[Found]
    final: str
    misfit: float = 0.0


class _Step(NamedTuple):
    """How a state was reached: from a star of one tone, or with `star` -1 from the start."""

    star: int
    tone: int
    choice: Choice
    peak: float
    misfit: float


def best_melody(speech: Speech, domain: Domain, judge: Judge) -> Melody:
    """The tones that explain a phrase's F0 at the least cost."""
    return _Search(speech, domain, judge).run()


class _Search:
    """`costs[star, tone, path]` is the least cost of all before a * that is low or high."""

    def __init__(self, speech: Speech, domain: Domain, judge: Judge) -> None:
        self.domain, self.judge = domain, judge
        self.trange = register(domain, domain.values)
        self.stars = self._stars(speech)
        self.times = np.array([star.time for star in self.stars])
        self.levels = np.array([star.level for star in self.stars])
        self.words = np.array([s.syllable.word if s.syllable else -1 for s in self.stars])
        self.costs = np.full((len(self.stars), 2, len(_PATHS)), np.inf)
        self.came_by = np.zeros(self.costs.shape, dtype=int)  # an index into `steps`
        self.peaks = np.zeros(self.costs.shape)
        self.misfits = np.zeros(self.costs.shape)
        self.steps: list[tuple[int, int, Choice]] = []
        self._roomy: dict[Choice, list[Target]] = {}
        self._links: dict[tuple[Choice, int], list[tuple[float, float]]] = {}
        # H* is seldom in the lower half of the range, and L* seldom off its bottom.
        too_high = np.maximum(self.levels - 0.15, 0) / 0.15
        too_low = np.maximum(0.7 - self.levels, 0) / 0.3
        own = np.array([star.cost for star in self.stars])
        self.own = np.stack([own + too_high**2 / 2, own + too_low**2 / 2], axis=1)
        self.own[self.words < 0] = 0, np.inf

    def run(self) -> Melody:
        self._open()
        for index in range(len(self.stars)):
            self._go_on(index)
        plain_cost, plain = self._unaccented()
        cost, path, last = self._close()
        if last is None or plain_cost <= cost:
            return plain
        accents, step, misfit = [], last, last.misfit
        while step.star >= 0:
            star = self.stars[step.star]
            if star.syllable:
                accents.append(Found(star.syllable, star.time, step.choice, step.peak))
            state = step.star, step.tone, path
            earlier, tone, choice = self.steps[self.came_by[state]]
            step = _Step(earlier, tone, choice, self.peaks[state], self.misfits[state])
            misfit += step.misfit
        if (plain.misfit - misfit) * self.judge.looseness**2 < candidates.LEAST_GAIN:
            return plain
        return Melody(step.choice, accents[::-1], last.choice.final, misfit)

    def _stars(self, speech: Speech) -> list[Star]:
        domain, stars = self.domain, []
        for syllable in domain.phrase.syllables:
            first, last = np.searchsorted(self.judge.times, [syllable.start, syllable.end])
            if last - first < 2 or syllable.start > domain.end - MIN_VOICE_S:
                continue
            cost = candidates.accent_cost(speech, syllable)
            for time, extra in candidates.star_places(domain, syllable):
                stars.append(Star(time, cost + extra, self.judge.level_at(time), syllable))
        first_rest = domain.phrase.start + _FARTHEST - _REST_STEP
        for time in np.arange(first_rest, domain.end - _REST_STEP, _REST_STEP).tolist():
            stars.append(Star(time, 0.0, self.judge.level_at(time), None))
        return sorted(stars, key=lambda star: star.time)

    def _targets(self, choice: Choice, star: Star, following: float | None) -> list[Target]:
        """What the rules make of one accent, before another * or as the last."""
        domain = replace(self.domain)
        names = [choice.name] if following is None else [choice.name, choice.name]
        tones = adjust(domain, names, ends_sd=False)[0]
        if not {"&", "="}.intersection(domain.marks):
            domain.final = choice.final
        syllable = star.syllable or domain.phrase.syllables[-1]
        domain.accents = [Accent(syllable, tones, domain.values | dict(choice.timing))]
        return accent_targets(domain, 1, star.time, following)

    def _link_targets(self, choice: Choice) -> list[Target]:
        """The targets of a prefinal accent that has all the room it needs."""
        if choice not in self._roomy:
            self._roomy[choice] = self._targets(choice, _AT_ZERO, _FARTHEST)
        return self._roomy[choice]

    def _link_moves(self, choice: Choice, frames: int) -> list[tuple[float, float]]:
        """The movements from a * at time 0 to the next, so many frames later."""
        if (choice, frames) not in self._links:
            gap = frames * _FRAME
            targets = self._targets(choice, _AT_ZERO, gap)
            if choice in candidates.BEFORE_A_REST:  # timed as a last accent, which it may be
                targets[-1] = targets[-1]._replace(time=dict(choice.timing)["FROMTIME"] / 1000)
            self._links[choice, frames] = moves_of([*targets, Target(gap, 0.0, "next")])
        return self._links[choice, frames]

    def _within_reach(self, time: float, closest: float) -> Array:
        """The stars that can come next after a time. A rest comes only as late as it can."""
        near = np.arange(*np.searchsorted(self.times, [time + closest, time + _FARTHEST]))
        late = self.times[near] > time + _FARTHEST - _REST_STEP - _FRAME
        return near[(self.words[near] >= 0) | late]

    def _arrive(self, at: Array, scores: Scores, *, from_high: bool) -> Array:
        """Add to stretches the cost of their next * as a low and as a high one."""
        rise = np.diff(self.judge.pitch(scores.levels[:, -2:]))[:, 0]
        total = scores.costs[:, None] + self.own[at]
        accented = self.words[at] >= 0
        if from_high:
            total[:, _LOW] += accented * self.judge.shortfall(-rise)
        else:
            total[:, _HIGH] += self.judge.shortfall(rise) / 2
        return total

    def _keep(
        self, at: Array, costs: Array, scores: Scores, peak: int, step: tuple[int, int, Choice]
    ) -> None:
        """Take a step to each state that it reaches more cheaply. `peak` is a place in `levels`."""
        better = costs < self.costs[at]
        self.costs[at] = np.where(better, costs, self.costs[at])
        self.came_by[at] = np.where(better, len(self.steps), self.came_by[at])
        self.peaks[at] = np.where(better, scores.levels[:, peak, None, None], self.peaks[at])
        self.misfits[at] = np.where(better, scores.misfits[:, None, None], self.misfits[at])
        self.steps.append(step)

    def _openings(self) -> list[Choice]:
        if self.domain.marks.strip("!"):  # the paper's own rule chooses the initial tone
            return [choice for choice in candidates.OPENINGS if choice.name == "L"]
        return candidates.OPENINGS

    def _open(self) -> None:
        start = self.domain.phrase.start
        at = self._within_reach(start, 0.0)
        if not len(at):
            return
        mixed = candidates.MIXED / self.judge.looseness  # it keeps its weight against the F0
        if self.domain.marks.strip("!"):
            mixed = np.inf
        path_costs = np.array([0.0] * len(PITCH_ACCENTS) + [mixed])
        starts, stars = np.full(len(at), start), self.times[at]
        for choice in self._openings():
            lead = lead_of(self.domain.values | dict(choice.timing)) / 1000
            second = np.maximum(stars - lead, start)
            moves = np.array([[starts, second], [second, stars]]).transpose(2, 0, 1)
            levels = [*_OPENING_LEVELS[choice.name], STAR]
            spans = np.stack([starts, stars], axis=1)
            scores = self.judge.score(spans, moves, levels, {2: self.levels[at]})
            total = choice.cost + self._arrive(at, scores, from_high=choice.name == "H")
            # With no room for %T, the phrase starts on its *.
            crowded = (stars - start < lead) & (choice.name == "L")
            total[crowded] = (scores.costs[:, None] + choice.cost + self.own[at])[crowded]
            self._keep(at, total[:, :, None] + path_costs, scores, 0, (-1, _LOW, choice))

    def _go_on(self, index: int) -> None:
        star = self.stars[index]
        ahead = np.searchsorted(self.times, star.time + _LOOK_AHEAD)
        hopeful = self.costs[index] < self.costs[index:ahead].min() + _HOPELESS
        at = self._within_reach(star.time, _CLOSEST)
        if star.syllable:
            at = at[self.words[at] != star.syllable.word]
        if not len(at) or not hopeful.any():
            return
        if not star.syllable:
            self._link(index, at, [Choice("L*", 0)], hopeful)
            return
        self._link(index, at, candidates.allowed(candidates.PREFINAL, self.domain), hopeful)
        if len(rests := at[self.words[at] < 0]) and not self.domain.marks.strip("!"):
            self._link(index, rests, candidates.BEFORE_A_REST, hopeful)

    def _link(self, index: int, at: Array, choices: list[Choice], hopeful: Array) -> None:
        """Try each of these accents on a star, before each of the stars `at`."""
        star = self.stars[index]
        gaps = np.rint((self.times[at] - star.time) / _FRAME).astype(int).tolist()
        spans = np.stack([np.full(len(at), star.time), self.times[at]], axis=1)
        for choice in choices:
            targets = self._link_targets(choice)
            tone = _HIGH if "H" in targets[0].name else _LOW
            open_paths = [path in (choice.name, "mixed") or not star.syllable for path in _PATHS]
            before = np.where(hopeful[tone] & open_paths, self.costs[index, tone], np.inf)
            if not np.isfinite(before).any():
                continue
            moves = star.time + np.array([self._link_moves(choice, gap) for gap in gaps])
            levels = [*levels_of(targets, self.trange), STAR]
            known: dict[int, Array | float] = {0: star.level, len(levels) - 1: self.levels[at]}
            scores = self.judge.score(spans, moves, levels, known)
            total = choice.cost + self._arrive(at, scores, from_high="H" in targets[-1].name)
            peak = _peak_place(targets)
            self._keep(at, total[:, :, None] + before, scores, peak, (index, tone, choice))

    def _close(self) -> tuple[float, int, _Step | None]:
        """The cost of the best tune with an accent, its path, and its last accent."""
        best: tuple[float, int, _Step | None] = np.inf, 0, None
        near = np.flatnonzero(self.times > self.domain.end - _FARTHEST)
        rests = [
            Choice("L*", choice.cost, choice.final) for choice in candidates.UNACCENTED_ENDINGS
        ]
        for at, choices in (
            (near[self.words[near] >= 0], candidates.allowed(candidates.ENDINGS, self.domain)),
            (near[self.words[near] < 0], rests),
        ):
            for choice in choices if len(at) else ():
                targets = [self._targets(choice, self.stars[index], None) for index in at]
                tone = _HIGH if "H" in targets[0][0].name else _LOW
                moves = np.array([moves_of(own) for own in targets]).reshape(len(at), -1, 2)
                spans = np.stack([self.times[at], np.full(len(at), self.domain.phrase.end)], axis=1)
                levels = levels_of(targets[0], self.trange)
                scores = self.judge.score(spans, moves, levels, {0: self.levels[at]})
                total = self.costs[at, tone] + (scores.costs + choice.cost)[:, None]
                row, path = np.unravel_index(total.argmin(), total.shape)
                if total[row, path] < best[0]:
                    peak = float(scores.levels[row, _peak_place(targets[row])])
                    step = _Step(int(at[row]), tone, choice, peak, float(scores.misfits[row]))
                    best = float(total[row, path]), int(path), step
        return best

    def _unaccented(self) -> tuple[float, Melody]:
        """The cost of the best tune that has boundary tones alone, and that tune.

        Its F0 may also sink in a straight line: declination is no accent.
        """
        start, end = self.domain.phrase.start, self.domain.end
        spans, trials = np.array([[start, self.domain.phrase.end]]), []
        turn = max(end - self.domain.values["TOTIME"] / 1000, start)
        for opening in self._openings():
            for ending, straight in product(candidates.UNACCENTED_ENDINGS, (False, True)):
                first, second = _OPENING_LEVELS[opening.name]
                levels = [first._replace(spread=0.5), second._replace(spread=0.5)]
                moves = [(start, turn if ending.final else end)]
                if ending.final:
                    direction = 1 if ending.final == "H" else -1
                    levels.append(Level(0.3 * direction, 0.3, direction, follows=True))
                    moves.append((turn, end))
                (cost,), (misfit,), _ = self.judge.score(
                    spans, np.array([moves]), levels, {}, straight=straight
                )
                cost += opening.cost + ending.cost + candidates.NO_ACCENT
                trials.append((float(cost), Melody(opening, [], ending.final, misfit)))
        return min(trials, key=lambda trial: trial[0])


def _peak_place(targets: list[Target]) -> int:
    """Which of an accent's tones is its first H; the first, if none is."""
    names = list(dict.fromkeys(target.name for target in targets))
    return next((place for place, name in enumerate(names) if "H" in name and "%" not in name), 0)
