"""Reads the tiers and Targets out of a Festival utterance; `utt_writer` writes one."""

import math
from collections.abc import Callable

from ...core.contour import Contour, through
from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ...structure.tobi import ENDINGS, read_tobi
from . import est_graph
from .est_graph import Graph, Tree, descendants, read_features
from .targets import OVERHANG, Bend, with_bends

# Marks a relation in which we keep a tier that Festival has no relation for.
TIER_FEATURE = "prosodyio_tier"
# On a Target: what the contour does between Festival's frames, up to the next Target.
BENDS_FEATURE = "prosodyio_bends"
EVENTS = "IntEvent"
# Festival saves these as stubs, on which a later Wave_Synth fails.
WAVEFORM = ("Unit", "SourceCoef", "f0", "TargetCoef", "US_map", "Wave", "Frame", "SourceSegments")
_READ = {"Token", "Word", "Phrase", "Syllable", "Segment", "SylStructure", "Intonation", "Target"}
Features = dict[str, str]


def loads(text: str, *, with_targets: bool = True) -> Utterance:
    """Read an utterance. Times come from the segments, which all else is tied to."""
    graph = est_graph.parse(text, without=() if with_targets else ("Target", *WAVEFORM))
    tiers, pitch = _Reader(graph).read()
    own = own_relations(graph)
    tiers += [_own_tier(graph, name) for name in own]
    unread = [name for name in graph.relations if graph.tree(name) and name not in (*_READ, *own)]
    extras = ["the other features of items", *(f"relation {n}" for n in unread if n != EVENTS)]
    return from_file("utt", text, tiers, pitch, document=graph, extras=extras)


def own_relations(graph: Graph) -> list[str]:
    """The relations that hold a tier of ours."""
    return [name for name, (header, _) in graph.relations.items() if TIER_FEATURE in header]


def _number(features: Features, key: str) -> float:
    try:
        value = float(features[key])
    except (KeyError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ProsodyError(
            f"the item {quoted(features.get('name', features.get('id', '')))} has no finite "
            f"number as its {key}; save the utterance after Festival's Duration step"
        )
    return value


def _own_tier(graph: Graph, relation: str) -> Tier:
    header = read_features(graph.relations[relation].header)
    name, items = header.get(TIER_FEATURE, relation), graph.tree(relation)
    rows = [graph.features(item) for item, _ in items]
    if header.get("kind") == "points":
        return PointTier(name, [Point(_number(f, "time"), f.get("name", "")) for f in rows])
    spans = [Interval(_number(f, "start"), _number(f, "end"), f.get("name", "")) for f in rows]
    return IntervalTier(name, spans)


class _Reader:
    """Gives each item a span: a segment its own, any other item that of its daughters."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.spans: dict[int, Interval] = {}

    def read(self) -> tuple[list[Tier], Contour | None]:
        phones = self._phones()
        words = self._timed("Word", self.graph.tree("SylStructure"))
        daughters = self._daughters()
        tiers: list[Tier] = [
            self._tier("phrases", self._parents("Phrase"), lambda f: f.get("name", "")),
            self._tier("tokens", self._parents("Token"), _token),
            self._tier("words", words, lambda f: f.get("name", "")),
            self._tier("pos", words, lambda f: f.get("pos", "")),
            IntervalTier("syllables", self._syllables(daughters)),
            IntervalTier("phones", phones),
            PointTier(EVENTS, self._events()),
        ]
        return [tier for tier in tiers if any(item.label for item in tier.items)], self._targets()

    def _phones(self) -> list[Interval]:
        phones, start = [], 0.0
        for item, _ in self.graph.tree("Segment"):
            features = self.graph.features(item)
            end = _number(features, "end")
            self.spans[item] = Interval(start, end, features.get("name", ""))
            phones.append(self.spans[item])
            start = end
        return phones

    def _span(self, item: int, daughters: Tree) -> Interval | None:
        """Time an item, and all below it, by the timed items that it dominates."""
        if item not in self.spans:
            timed = [span for node in daughters if (span := self._span(*node))]
            if not timed:
                return None
            self.spans[item] = Interval(timed[0].start, timed[-1].end, "")
        return self.spans[item]

    def _timed(self, relation: str, structure: Tree) -> list[tuple[Interval, Features]]:
        """The items of a relation that have a time. Those outside `structure` may give an end."""
        for node in structure + self.graph.tree("MetricalTree"):
            self._span(*node)
        timed, start = [], 0.0
        for item, _ in self.graph.tree(relation):
            features = self.graph.features(item)
            if not structure and features.get("end", "F:")[:2] != "F:":
                self.spans[item] = Interval(start, _number(features, "end"), "")
            if item in self.spans:
                timed.append((self.spans[item], features))
                start = self.spans[item].end
        return timed

    def _parents(self, relation: str) -> list[tuple[Interval, Features]]:
        spans = ((self._span(*node), node[0]) for node in self.graph.tree(relation))
        return [(span, self.graph.features(item)) for span, item in spans if span]

    def _daughters(self) -> dict[int, Tree]:
        structure = self.graph.tree("SylStructure")
        return dict(structure) | {item: below for _, nodes in structure for item, below in nodes}

    def _syllables(self, daughters: dict[int, Tree]) -> list[Interval]:
        syllables = []
        for item, _ in self.graph.tree("Syllable"):
            if span := self.spans.get(item):
                features = self.graph.features(item)
                stress = features.get("stress", features.get("stress_num", ""))
                below = [
                    self.spans[i].label
                    for i in descendants(daughters.get(item, []))
                    if i in self.spans
                ]
                label = {"1": "ˈ", "2": "ˌ"}.get(stress, "") + (
                    " ".join(filter(None, below)) or "syl"
                )
                syllables.append(Interval(span.start, span.end, label))
        return syllables

    @staticmethod
    def _tier(
        name: str, items: list[tuple[Interval, Features]], label: Callable[[Features], str]
    ) -> IntervalTier:
        return IntervalTier(name, [Interval(span[0], span[1], label(f)) for span, f in items])

    def _events(self) -> list[Point]:
        """An accent stands in the middle of its syllable, a boundary tone at the end."""
        points = []
        for syllable, events in self.graph.tree("Intonation"):
            span = self.spans.get(syllable)
            if span is None:
                continue
            for item, _ in events:
                name = self.graph.features(item).get("name", "")
                tones = read_tobi(name)
                closes = tones and tones[0] in ENDINGS
                points.append(Point(span.end if closes else (span.start + span.end) / 2, name))
        return sorted(points)

    def _targets(self) -> Contour | None:
        times, f0, bends, moved, outside = [], [], [], [], 0
        last_segment = [item for item, _ in self.graph.tree("Segment")[-1:]]
        for segment, targets in self.graph.tree("Target"):
            span = self.spans.get(segment)
            if span is None:
                continue
            latest = span.end + OVERHANG if segment in last_segment else span.end
            for number, (item, _) in enumerate(targets):
                features = self.graph.features(item)
                if (value := _number(features, "f0")) > 0:
                    f0.append(value)
                    times.append(_number(features, "pos"))
                    bends.append(_bends(features) if BENDS_FEATURE in features else [])
                    moved.append(
                        span.start + (span.end - span.start) * (number + 0.5) / len(targets)
                    )
                    if not span.start - 0.005 <= times[-1] <= latest + 0.005:
                        outside += 1
        if outside > len(times) / 10:
            note(
                "targets-misplaced",
                "the Targets lie outside their own segments, as when they keep a prompt's times; "
                "where their pitch is used, each is moved into its segment",
            )
            times = moved
        if not times:
            return None
        return with_bends(times, f0, bends) if any(bends) else through(times, f0)


def _bends(features: Features) -> list[Bend]:
    bends = []
    for pair in features.get(BENDS_FEATURE, "").split():
        share, _, ratio = pair.partition(":")
        try:
            bend = Bend(float(share), float(ratio))
        except ValueError:
            bend = None
        if bend is None or not (0 <= bend.share <= 1 and 0 < bend.ratio < math.inf):
            raise ProsodyError(
                f"a Target has {quoted(pair)} in {BENDS_FEATURE}; remove the feature"
            )
        bends.append(bend)
    return bends


def _token(features: Features) -> str:
    """A token with its punctuation, for which Festival writes 0 if there is none."""
    marks = (features.get(key, "") for key in ("prepunctuation", "punc"))
    before, after = ("" if mark == "0" else mark for mark in marks)
    return before + features.get("name", "") + after
