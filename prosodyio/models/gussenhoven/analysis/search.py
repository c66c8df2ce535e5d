"""Finds the cheapest tune of a phrase, by a Viterbi search over the places of its stars.

A node is a place for a *. A link leads from one node to a later one, under one hypothesis for the
accent on the first, and costs what `Likelihood` gives the stretch between them. A state is a node,
the tone of its *, and the kind of non-final accent that the tune keeps to.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ....core.contour import Array
from ....structure.speech import Speech, Syllable
from ....structure.voicing import MIN_VOICE_S
from .. import rules
from ..rules import FRAME_S, HALF_COMPLETION, NARRATION, PITCH_ACCENTS, Tones
from ..targets import accent_targets, lead_ms, nonfinal_times, register, tone_times
from ..transcription import Accent, Domain, read_tones
from . import hypotheses
from .hypotheses import TUNING, Hypothesis
from .likelihood import MEASURED, Likelihood, Scores, Stretches, level_priors

_MIN_LINK_S = 0.12
_MAX_LINK_S = 3.0
_WAYPOINT_STEP_S = 0.5
# The tone of a *, as an index.
_LOW = 0
_HIGH = 1
# A tune keeps to one of the paper's non-final accents, or mixes any.
_KINDS = (*PITCH_ACCENTS, "mixed")
_START = -1  # in place of a node: the start of the phrase
_BATCH_NODES = 32  # whose links are scored together, which bounds the memory of a long phrase


class FoundAccent(NamedTuple):
    """An accent of the cheapest tune. `peak` is the level of its H, or of its L* if it has none."""

    syllable: Syllable
    time: float
    hypothesis: Hypothesis
    peak: float


class PhraseTune(NamedTuple):
    """A tune of a phrase, with the part of its cost that is misfit to the F0."""

    opening: Hypothesis
    accents: list[FoundAccent]
    final: str
    misfit: float = 0.0


def best_tune(speech: Speech, domain: Domain, likelihood: Likelihood) -> PhraseTune:
    """The tones that explain a phrase's F0 at the least cost."""
    unaccented_cost, unaccented = _best_unaccented_tune(domain, likelihood)
    cost, accented = _Search(speech, domain, likelihood).run()
    if accented is None or unaccented_cost <= cost:
        return unaccented
    gain = (unaccented.misfit - accented.misfit) * likelihood.noise_scale**2
    return accented if gain >= TUNING.min_accent_gain else unaccented


def _best_unaccented_tune(domain: Domain, likelihood: Likelihood) -> tuple[float, PhraseTune]:
    """The cost of the best tune that has boundary tones alone, and that tune.

    Its F0 may also sink in a straight line: declination is no accent.
    """
    start, end = domain.phrase.start, domain.end
    turn = max(end - domain.values["TOTIME"] / 1000, start)
    openings = [opening for opening in hypotheses.allowed_openings(domain) if not opening.timing]
    trials = []
    for opening, ending in product(openings, hypotheses.UNACCENTED_ENDINGS):
        levels = hypotheses.OPENING_LEVELS[opening.name]
        priors = [prior._replace(spread=TUNING.unaccented_spread) for prior in levels]
        movements = [(start, end)]
        if ending.final:
            boundary, direction = TUNING.unaccented_boundary, 1 if ending.final == "H" else -1
            priors.append(boundary._replace(mean=direction * boundary.mean, direction=direction))
            movements = [(start, turn), (turn, end)]
        stretch = Stretches(np.array([start]), np.array([domain.phrase.end]), np.array([movements]))
        for straight in (False, True):
            (cost,), (misfit,), _ = likelihood.score(stretch, priors, straight=straight)
            cost += opening.cost + ending.cost + TUNING.no_accent_cost
            trials.append((float(cost), PhraseTune(opening, [], ending.final, misfit)))
    return min(trials, key=lambda trial: trial[0])


class _Node(NamedTuple):
    """A place for a *, with its prior cost.

    One with no syllable is a waypoint: it is no accent, and only divides a stretch that is longer
    than a link may be.
    """

    time: float
    cost: float
    syllable: Syllable | None


def _nodes(speech: Speech, domain: Domain, frame_times: Array) -> list[_Node]:
    """The places for a * on each syllable that has some voice, and the waypoints, in time order."""
    nodes = []
    for syllable in domain.phrase.syllables:
        first, last = frame_times.searchsorted([syllable.start, syllable.end])
        if last - first >= 2 and syllable.start <= domain.end - MIN_VOICE_S:
            cost = hypotheses.accent_cost(speech, syllable)
            places = hypotheses.star_places(domain, syllable)
            nodes += [_Node(time, cost + extra, syllable) for time, extra in places]
    first_waypoint = domain.phrase.start + _MAX_LINK_S - _WAYPOINT_STEP_S
    waypoints = np.arange(first_waypoint, domain.end - _WAYPOINT_STEP_S, _WAYPOINT_STEP_S)
    nodes += [_Node(time, 0.0, None) for time in waypoints.tolist()]
    return sorted(nodes, key=lambda node: node.time)


class _Template:
    """What the rules make of a hypothesis in an AD, wherever its * lies."""

    def __init__(self, hypothesis: Hypothesis, domain: Domain, *, is_final: bool) -> None:
        written = [read_tones(hypothesis.name)] * (1 if is_final else 2)
        _, (tones, *_), final = rules.adjust(written, domain.marks, ends_sd=False)
        if NARRATION not in domain.marks and HALF_COMPLETION not in domain.marks:
            final = hypothesis.final
        self.hypothesis = hypothesis
        self._domain = domain._replace(final=final)
        values = domain.values | dict(hypothesis.timing)
        self._accent = Accent(domain.phrase.syllables[-1], tones, values)
        targets = accent_targets(self._domain, self._accent, 0.0, None if is_final else _MAX_LINK_S)
        self.priors = level_priors(targets, register(domain, domain.values))
        names = [tone.name for tone in tones]
        self.star_tone = _HIGH if names[0] == "H" else _LOW
        self.ends_high = names[-1] == "H"
        self.peak_place = names.index("H") if "H" in names else 0

    def link_movements(self, stars: Array, next_stars: Array) -> Array:
        """The movements from each * to the next, whose distance is rounded to frames."""
        values = self._accent.values
        timing = tuple((name, values[name]) for name in ("FROMTIME", "TOTIME", "SPREADTIME"))
        as_final = self.hypothesis in hypotheses.BEFORE_A_WAYPOINT
        table = _movements_by_distance(self._accent.tones, timing, as_final)
        return stars[:, None, None] + table[np.rint((next_stars - stars) / FRAME_S).astype(int)]

    def final_movements(self, nodes: Sequence[_Node]) -> Array:
        """The movements from each node to the end of the AD."""
        movements = []
        for node in nodes:
            accent = self._accent._replace(syllable=node.syllable or self._accent.syllable)
            times = tone_times(self._domain, accent, node.time, None)
            if self._domain.closed:
                times.append([self._domain.end])
            movements.append(_movements(times))
        return np.array(movements).reshape(len(nodes), -1, 2)


@lru_cache(maxsize=128)
def _movements_by_distance(
    tones: Tones, timing: tuple[tuple[str, float], ...], as_final: bool
) -> Array:
    """The movements from a * at time 0 to the next *, for each number of frames between them."""
    values, table = dict(timing), []
    for frames in range(round(_MAX_LINK_S / FRAME_S) + 1):
        times = nonfinal_times(tones, values, 0.0, frames * FRAME_S)
        if as_final:
            times[-1] = [values["FROMTIME"] / 1000]
        table.append(_movements([*times, [frames * FRAME_S]]))
    return np.array(table)


def _movements(times: list[list[float]]) -> list[tuple[float, float]]:
    """The start and end of each movement, given the times of each tone's targets."""
    return [(left[-1], right[0]) for left, right in pairwise(times)]


class _Links(NamedTuple):
    """Scored links. Each array has a row for each hypothesis and a column for each link.

    `costs` has a third axis, for the tone of the * that is reached. It is infinite where a
    hypothesis does not apply.
    """

    costs: Array
    peaks: Array
    misfits: Array

    @staticmethod
    def impossible(rows: int, columns: int) -> "_Links":
        shape = rows, columns
        return _Links(np.full((*shape, 2), np.inf), np.zeros(shape), np.zeros(shape))


class _Search:
    """The search for the best tune with at least one accent.

    `costs[node, tone, kind]` is the least cost of all that comes before a state. The other arrays
    of that shape describe the last link on the way there.
    """

    def __init__(self, speech: Speech, domain: Domain, likelihood: Likelihood) -> None:
        self.domain, self.likelihood = domain, likelihood
        self.nodes = _nodes(speech, domain, likelihood.times)
        self.times = np.array([node.time for node in self.nodes])
        self.levels = np.array([likelihood.level_at(node.time) for node in self.nodes])
        self.words = np.array([node.syllable.word if node.syllable else -1 for node in self.nodes])
        self.is_waypoint = self.words < 0
        self.star_costs = self._star_costs()

        self.openings = hypotheses.allowed_openings(domain)
        accents = hypotheses.allowed_accents(hypotheses.NONFINAL, domain)
        if not hypotheses.has_morpheme(domain):
            accents = accents + hypotheses.BEFORE_A_WAYPOINT
        self.templates = [
            _Template(hypothesis, domain, is_final=False)
            for hypothesis in (*accents, hypotheses.LEVEL)
        ]

        shape = len(self.nodes), 2, len(_KINDS)
        self.costs = np.full(shape, np.inf)
        self.sources = np.zeros(shape, dtype=int)
        self.choices = np.zeros(shape, dtype=int)  # of `templates`, or from _START of `openings`
        self.peaks = np.zeros(shape)
        self.misfits = np.zeros(shape)

    def _star_costs(self) -> Array:
        """The prior cost of each node as L* and as H*. A waypoint is a low node that is free."""
        low, high = TUNING.low_star, TUNING.high_star
        too_high = np.maximum(self.levels - low.mean, 0) / low.spread
        too_low = np.maximum(high.mean - self.levels, 0) / high.spread
        own = np.array([node.cost for node in self.nodes])
        costs = np.stack([own + too_high**2 / 2, own + too_low**2 / 2], axis=1)
        costs[self.is_waypoint] = 0, np.inf
        return costs

    def run(self) -> tuple[float, PhraseTune | None]:
        """The cost of the best tune, and that tune; none if no place can take an accent."""
        self._open()
        for first in range(0, len(self.nodes), _BATCH_NODES):
            self._extend(range(first, min(first + _BATCH_NODES, len(self.nodes))))
        return self._close()

    def _within_reach(self, time: float, min_distance: float) -> Array:
        """The nodes that can come next after a time. A waypoint comes only as late as it can."""
        near = np.arange(*self.times.searchsorted([time + min_distance, time + _MAX_LINK_S]))
        late = self.times[near] > time + _MAX_LINK_S - _WAYPOINT_STEP_S - FRAME_S
        return near[~self.is_waypoint[near] | late]

    def _open(self) -> None:
        """Link the start of the phrase to each node that can bear its first accent."""
        start, reached = self.domain.phrase.start, self._within_reach(self.domain.phrase.start, 0.0)
        starts, stars = np.full(len(reached), start), self.times[reached]
        links = _Links.impossible(len(self.openings), len(reached))
        for row, opening in enumerate(self.openings):
            lead = lead_ms(self.domain.values | dict(opening.timing)) / 1000
            second = np.maximum(stars - lead, start)
            movements = np.array([[starts, second], [second, stars]]).transpose(2, 0, 1)
            stretches = Stretches(starts, stars, movements, last_levels=self.levels[reached])
            priors = [*hypotheses.OPENING_LEVELS[opening.name], MEASURED]
            scores = self.likelihood.score(stretches, priors)
            approach = self._approach_costs(reached, scores, from_high=opening.name == "H")
            if opening.name == "L":  # with no room for %L, the phrase starts on its *
                approach[stars - start < lead] = 0
            own = scores.costs[:, None] + self.star_costs[reached]
            links.costs[row], links.misfits[row] = opening.cost + own + approach, scores.misfits
        # The cost of mixing keeps its weight against the F0.
        mixed = TUNING.mixed_accents_cost / self.likelihood.noise_scale
        before = np.zeros((len(self.openings), len(_KINDS)))
        before[:, -1] = np.inf if hypotheses.has_morpheme(self.domain) else mixed
        self._relax(_START, before, reached, links)

    def _extend(self, batch: range) -> None:
        """Follow every link that leaves these nodes."""
        reached = []
        for source in batch:
            near = self._within_reach(self.times[source], _MIN_LINK_S)
            reached.append(near[self.is_waypoint[near] | (self.words[near] != self.words[source])])
        counts = [len(own) for own in reached]
        links = self._score_links(np.repeat(batch, counts), np.concatenate(reached))
        tones = [template.star_tone for template in self.templates]
        keeps_kind = np.array([_kinds_of(template.hypothesis) for template in self.templates])
        for source, own, end in zip(batch, reached, np.cumsum(counts)):
            before = np.where(keeps_kind, self.costs[source, tones], np.inf)
            columns = slice(end - len(own), end)
            self._relax(source, before, own, _Links(*(values[:, columns] for values in links)))

    def _score_links(self, sources: Array, reached: Array) -> _Links:
        """The link from each source to the node that it reaches, under each hypothesis."""
        links = _Links.impossible(len(self.templates), len(sources))
        for row, template in enumerate(self.templates):
            hypothesis = template.hypothesis
            applies = self.is_waypoint[sources] == (hypothesis is hypotheses.LEVEL)
            if hypothesis in hypotheses.BEFORE_A_WAYPOINT:
                applies &= self.is_waypoint[reached]
            if not applies.any():
                continue
            left, right = sources[applies], reached[applies]
            stars, next_stars = self.times[left], self.times[right]
            movements = template.link_movements(stars, next_stars)
            stretches = Stretches(
                stars, next_stars, movements, self.levels[left], self.levels[right]
            )
            scores = self.likelihood.score(stretches, [*template.priors, MEASURED])
            approach = self._approach_costs(right, scores, from_high=template.ends_high)
            own = scores.costs[:, None] + self.star_costs[right]
            links.costs[row, applies] = hypothesis.cost + own + approach
            links.peaks[row, applies] = scores.levels[:, template.peak_place]
            links.misfits[row, applies] = scores.misfits
        return links

    def _approach_costs(self, reached: Array, scores: Scores, *, from_high: bool) -> Array:
        """The cost of too small a movement onto each node, as L* and as H*."""
        before, star = self.likelihood.in_semitones(scores.levels[:, -2:]).T
        costs = np.zeros((len(reached), 2))
        if from_high:
            costs[:, _LOW] = self.likelihood.small_movement_cost(before - star)
            costs[self.is_waypoint[reached]] = 0
        else:
            costs[:, _HIGH] = self.likelihood.small_movement_cost(star - before) / 2
        return costs

    def _relax(self, source: int, before: Array, reached: Array, links: _Links) -> None:
        """Keep each link that reaches a state more cheaply than any so far.

        `before[hypothesis, kind]` is the cost up to the source.
        """
        totals = links.costs[..., None] + before[:, None, None, :]
        columns, tones, kinds = np.nonzero(totals.min(axis=0) < self.costs[reached])
        rows = totals[:, columns, tones, kinds].argmin(axis=0)
        states = reached[columns], tones, kinds
        self.costs[states] = totals[rows, columns, tones, kinds]
        self.sources[states], self.choices[states] = source, rows
        self.peaks[states] = links.peaks[rows, columns]
        self.misfits[states] = links.misfits[rows, columns]

    def _close(self) -> tuple[float, PhraseTune | None]:
        """Link the nodes near the end of the phrase to that end, and take the cheapest."""
        near_end = self.times > self.domain.end - _MAX_LINK_S
        stars, waypoints = near_end & ~self.is_waypoint, near_end & self.is_waypoint
        endings = [(h, stars) for h in hypotheses.allowed_accents(hypotheses.FINAL, self.domain)]
        endings += [(h, waypoints) for h in hypotheses.UNACCENTED_ENDINGS]
        cheapest = self.costs.min(axis=(1, 2))
        least_cost, best = np.inf, None
        for hypothesis, applies in endings:
            # No score is negative, so a node that costs too much already is not tried.
            last = np.flatnonzero(applies & (cheapest + hypothesis.cost < least_cost))
            if not len(last):
                continue
            template = _Template(hypothesis, self.domain, is_final=True)
            movements = template.final_movements([self.nodes[index] for index in last])
            ends = np.full(len(last), self.domain.phrase.end)
            stretches = Stretches(self.times[last], ends, movements, self.levels[last])
            scores = self.likelihood.score(stretches, template.priors)
            before = self.costs[last, template.star_tone]
            totals = before + (scores.costs + hypothesis.cost)[:, None]
            row, kind = np.unravel_index(totals.argmin(), totals.shape)
            if totals[row, kind] < least_cost:
                least_cost = float(totals[row, kind])
                peak = float(scores.levels[row, template.peak_place])
                misfit = float(scores.misfits[row])
                best = self._trace_back(int(last[row]), template, int(kind), peak, misfit)
        return least_cost, best

    def _trace_back(
        self, index: int, template: _Template, kind: int, peak: float, misfit: float
    ) -> PhraseTune:
        """The cheapest tune that ends in `template` on a node, with this peak and misfit."""
        final, accents = template.hypothesis.final, []
        while True:
            node, state = self.nodes[index], (index, template.star_tone, kind)
            if node.syllable:
                accents.append(FoundAccent(node.syllable, node.time, template.hypothesis, peak))
            index, choice, peak = self.sources[state], self.choices[state], self.peaks[state]
            misfit += self.misfits[state]
            if index == _START:
                return PhraseTune(self.openings[choice], accents[::-1], final, misfit)
            template = self.templates[choice]


def _kinds_of(hypothesis: Hypothesis) -> list[bool]:
    """For each kind of tune, whether it may have this non-final accent."""
    is_no_accent = hypothesis is hypotheses.LEVEL
    return [is_no_accent or kind in (hypothesis.name, "mixed") for kind in _KINDS]
