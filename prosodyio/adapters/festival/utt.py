"""Festival's .utt: from its relations to tiers and pitch, and back.

`est_graph` reads and writes the file itself, and `targets` places the pitch points.
"""

import math
import re
from collections.abc import Callable, Sequence

from ...core.contour import Contour, contour_through
from ...core.diagnostics import note
from ...core.errors import ProsodyError, quoted
from ...core.phones.inventories import ENGLISH_SETS
from ...core.sexpr import quote
from ...core.tiers import Interval, IntervalTier, Point, PointTier, Tier
from ...core.utterance import Utterance, from_file
from ...structure.build import build_speech
from ...structure.phones import read_phones, voiced_spans
from ...structure.punctuation import without_punctuation
from ...structure.sentences import default_tones
from ...structure.speech import Phone, Speech
from ...structure.tobi import ENDINGS, read_tobi, tobi_by_syllable
from ..common import PITCH_TIER, pitch_in
from ..times import Place, check_intervals, check_points, line_at
from . import est_graph
from .est_graph import Graph, Relation, Tree, descendants, read_features, write_features
from .requests import Request, requested_tiers
from .targets import OVERHANG_S, Bend, find_bends, place_targets, with_bends

# Marks a relation in which we keep a tier that Festival has no relation for.
_TIER_FEATURE = "prosodyio_tier"
# On a Target: what the contour does between Festival's frames, up to the next Target.
_BENDS_FEATURE = "prosodyio_bends"
_EVENTS = "IntEvent"
# Festival saves the waveform's relations as stubs, on which a later Wave_Synth fails.
_WAVEFORM = ("Unit", "SourceCoef", "f0", "TargetCoef", "US_map", "Wave", "Frame", "SourceSegments")
# The relations from which tiers or pitch are read.
_READ = {"Token", "Word", "Phrase", "Syllable", "Segment", "SylStructure", "Intonation", "Target"}
_TARGET_SLACK_S = 0.005  # how far a Target may lie outside its segment
Features = dict[str, str]


def loads(text: str, *, with_targets: bool = True) -> Utterance:
    """Read an utterance. All times come from the segments.

    Without `with_targets`, the Targets and the waveform's relations are skipped, which is quicker.
    """
    graph = est_graph.parse(text, without=() if with_targets else ("Target", *_WAVEFORM))
    tiers, pitch = _Reader(graph, text).read()
    own = _own_relations(graph)
    tiers += [_own_tier(graph, name, text) for name in own]
    unread = [name for name in graph.relations if graph.tree(name) and name not in (*_READ, *own)]
    extras = ["the other features of items", *(f"relation {n}" for n in unread if n != _EVENTS)]
    return from_file("utt", text, tiers, pitch, document=graph, extras=extras)


def _own_relations(graph: Graph) -> list[str]:
    """The relations that hold a tier of ours."""
    return [name for name, (header, _) in graph.relations.items() if _TIER_FEATURE in header]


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


def _place(items: Tree, text: str) -> Place:
    """The lines on which the items of a relation have their features."""

    def place(index: int) -> str:
        found = re.search(rf"^[ \t]*+0*{items[index][0]}\s", text, re.M)
        return line_at(text, found.start() if found else 0)

    return place


def _own_tier(graph: Graph, relation: str, text: str) -> Tier:
    header = read_features(graph.relations[relation].header)
    name, items = header.get(_TIER_FEATURE, relation), graph.tree(relation)
    rows = [graph.features(item) for item, _ in items]
    if header.get("kind") == "points":
        points = [Point(_number(f, "time"), f.get("name", "")) for f in rows]
        check_points(points, _place(items, text))
        return PointTier(name, points)
    spans = [Interval(_number(f, "start"), _number(f, "end"), f.get("name", "")) for f in rows]
    check_intervals(spans, _place(items, text))
    return IntervalTier(name, spans)


class _Reader:
    """Gives each item a span: a segment its own, any other item that of its daughters."""

    def __init__(self, graph: Graph, text: str) -> None:
        self.graph, self.text = graph, text
        self.spans: dict[int, Interval] = {}

    def read(self) -> tuple[list[Tier], Contour | None]:
        phones = self._phones()
        words = self._timed("Word", self.graph.tree("SylStructure"))
        daughters, events = self._daughters(), self._events()
        tiers: list[Tier] = [
            self._tier("phrases", self._parents("Phrase"), lambda f: f.get("name", "")),
            self._tier("tokens", self._parents("Token"), _token_label),
            self._tier("words", words, lambda f: f.get("name", "")),
            self._tier("pos", words, lambda f: f.get("pos", "")),
            IntervalTier("syllables", self._syllables(daughters)),
            IntervalTier("phones", phones),
            PointTier(_EVENTS, events),
            *requested_tiers(self._requests(), events),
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
        check_intervals(phones, _place(self.graph.tree("Segment"), self.text))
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
            has_end = not features.get("end", "F:").startswith("F:")  # F: names a function
            if not structure and has_end:
                self.spans[item] = Interval(start, _number(features, "end"), "")
            if item in self.spans:
                timed.append((self.spans[item], features))
                start = self.spans[item].end
        return timed

    def _parents(self, relation: str) -> list[tuple[Interval, Features]]:
        spans = ((self._span(*node), node[0]) for node in self.graph.tree(relation))
        return [(span, self.graph.features(item)) for span, item in spans if span]

    def _requests(self) -> list[Request]:
        """Each word's features, and its token's. A word's own `pbreak` is Festival's guess."""
        requests: list[Request] = []
        for token, below in self.graph.tree("Token"):
            words = [word for word, _ in below if word in self.spans]
            shared = self.graph.features(token)
            for word in words:
                features = shared | self.graph.features(word)
                features["pbreak"] = shared.get("pbreak", "") if word == words[-1] else ""
                requests.append((self.spans[word], features))
        return requests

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
                mark = {"1": "ˈ", "2": "ˌ"}.get(stress, "")
                phones = " ".join(filter(None, below)) or "syl"
                syllables.append(Interval(span.start, span.end, mark + phones))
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
        times, f0, bends = [], [], []
        spread_times = []  # evenly within each segment, for Targets whose own times are wrong
        outside = 0
        last_segment = [item for item, _ in self.graph.tree("Segment")[-1:]]
        for segment, targets in self.graph.tree("Target"):
            span = self.spans.get(segment)
            if span is None:
                continue
            latest = span.end + OVERHANG_S if segment in last_segment else span.end
            for number, (item, _) in enumerate(targets):
                features = self.graph.features(item)
                if (value := _number(features, "f0")) > 0:
                    f0.append(value)
                    times.append(_number(features, "pos"))
                    bends.append(_read_bends(features) if _BENDS_FEATURE in features else [])
                    offset = (span.end - span.start) * (number + 0.5) / len(targets)
                    spread_times.append(span.start + offset)
                    if not span.start - _TARGET_SLACK_S <= times[-1] <= latest + _TARGET_SLACK_S:
                        outside += 1
        if outside > len(times) / 10:
            note(
                "targets-misplaced",
                "the Targets lie outside their own segments, as when they keep a prompt's times; "
                "where their pitch is used, each is moved into its segment",
            )
            times = spread_times
        if not times:
            return None
        return with_bends(times, f0, bends) if any(bends) else contour_through(times, f0)


def _read_bends(features: Features) -> list[Bend]:
    bends = []
    for pair in features.get(_BENDS_FEATURE, "").split():
        share, _, ratio = pair.partition(":")
        try:
            bend = Bend(float(share), float(ratio))
        except ValueError:
            bend = None
        if bend is None or not (0 <= bend.share <= 1 and 0 < bend.ratio < math.inf):
            raise ProsodyError(
                f"a Target has {quoted(pair)} in {_BENDS_FEATURE}; remove the feature"
            )
        bends.append(bend)
    return bends


def _token_label(features: Features) -> str:
    """A token with its punctuation, for which Festival writes 0 if there is none."""
    marks = (features.get(key, "") for key in ("prepunctuation", "punc"))
    before, after = ("" if mark == "0" else mark for mark in marks)
    return before + features.get("name", "") + after


def dumps(utterance: Utterance) -> str:
    """An utterance that Festival's Wave_Synth can speak.

    Tiers that Festival has no standard relation for get a relation of their own.
    """
    graph, standard = _reuse_graph(utterance) or _build_graph(utterance)
    for tier in utterance.tiers:
        if tier not in standard and not (tier.name == PITCH_TIER and pitch_in([tier])):
            _add_tier(graph, tier)
    return est_graph.serialise(graph)


def _reuse_graph(utterance: Utterance) -> tuple[Graph, Sequence[Tier]] | None:
    """The graph that was read, with new Targets if the pitch has changed, and the tiers it holds.

    None if the utterance did not come from a .utt, or if one of those tiers has changed.
    """
    source = utterance.source
    if source is None or not isinstance(source.document, Graph):
        return None
    original = source.document
    own = _own_relations(original)
    standard = source.tiers[: len(source.tiers) - len(own)]
    if not all(tier in utterance.tiers for tier in standard):
        note(
            "utt-rebuilt",
            "the tiers changed, so the .utt was built anew without its other features",
        )
        return None
    has_new_pitch = utterance.pitch is not source.pitch
    dropped = [*own, *(_WAVEFORM if has_new_pitch else ())]
    relations = {name: each for name, each in original.relations.items() if name not in dropped}
    graph = Graph(original.header, dict(original.items), relations)
    if has_new_pitch:
        _set_targets(graph, utterance)
    return graph, standard


def _leaves(items: list[int]) -> Tree:
    return [(item, []) for item in items]


def _build_graph(utterance: Utterance) -> tuple[Graph, Sequence[Tier]]:
    """A graph with Festival's usual relations, and the tiers that went into them."""
    if not utterance.phones or utterance.phones[0].start < 0:
        raise ProsodyError(
            "a .utt needs phones, from 0 s on; name their tier with --tier phones=NAME"
        )
    speech = build_speech(utterance)
    if speech.guessed:
        note("utt-structure-by-rule", f"made by rule for the .utt: {', '.join(speech.guessed)}")
    text = " ".join(word.label for word in speech.words if word.label)
    graph = Graph(write_features({"type": "Text", "iform": quote(text)}), {}, {})
    leading_pause = []
    if utterance.start > 0:  # a segment has only an end, so the first starts at 0
        leading_pause.append(graph.add({"name": "pau", "end": speech.phones[0].start}))
    segments = [graph.add({"name": _segment_name(speech, p), "end": p.end}) for p in speech.phones]
    segment_of = dict(zip(speech.phones, segments))
    syllables = [graph.add({"name": "syl", "stress": s.stress}) for s in speech.syllables]
    breaks = {
        phrase.words[-1].index: "BB" if phrase.ends_sentence else "B" for phrase in speech.phrases
    }
    words, tokens = [], []
    for word in speech.words:
        name = {"name": without_punctuation(word.label) or word.label}
        features = {"pos": word.pos} if word.pos else {}
        words.append(graph.add(name | features | {"pbreak": breaks.get(word.index, "NB")}))
        tokens.append(graph.add(name | ({"punc": word.punctuation} if word.punctuation else {})))
    syllable_nodes = [
        (item, _leaves([segment_of[phone] for phone in syllable.phones]))
        for item, syllable in zip(syllables, speech.syllables)
    ]
    structure: Tree = [
        (words[word.index], [syllable_nodes[syllable.index] for syllable in word.syllables])
        for word in speech.words
    ]
    phrases: Tree = [
        (
            graph.add({"name": phrase.label or breaks[phrase.words[-1].index]}),
            _leaves([words[word.index] for word in phrase.words]),
        )
        for phrase in speech.phrases
    ]
    intonation: Tree = [
        (syllables[index], _leaves([graph.add({"name": tone}) for tone in tones]))
        for index, tones in sorted(_syllable_tones(speech).items())
    ]
    trees: dict[str, Tree] = {
        "Token": [(token, _leaves([word])) for token, word in zip(tokens, words)],
        "Word": _leaves(words),
        "Phrase": phrases,
        "Syllable": _leaves(syllables),
        "Segment": _leaves(leading_pause + segments),
        "SylStructure": structure,
        _EVENTS: [event for _, events in intonation for event in events],
        "Intonation": intonation,
    }
    graph.relations = {name: Relation("()", tree) for name, tree in trees.items()}
    _set_targets(graph, utterance)
    roles = map(utterance.role, ("phones", "syllables", "words", "phrases", "pos", "tokens"))
    return graph, [tier for tier in (*roles, utterance.tier(_EVENTS)) if tier]


def _segment_name(speech: Speech, phone: Phone) -> str:
    """Festival's English voices spell ARPAbet in lower case, without stress digits."""
    if phone.kind == "silence" or phone.name == "spn":
        if phone.name == "spn":
            note("unknown-speech-as-pause", "unknown speech (spn) became a pause in the .utt")
        return "#" if speech.phone_set.name in ENGLISH_SETS[1:] else "pau"
    return phone.name


def _syllable_tones(speech: Speech) -> dict[int, list[str]]:
    """The file's ToBI tones, else those that the sentence types give, all without downstep."""
    if tones := tobi_by_syllable(speech, speech.utterance.tones):
        return tones
    note(
        "utt-events-by-rule",
        "the IntEvents of the .utt were made by rule, from the words and their punctuation",
    )
    by_rule = default_tones(speech).items()
    return {index: [tone.removeprefix("!") for tone in given] for index, given in by_rule}


def _set_targets(graph: Graph, utterance: Utterance) -> None:
    segments = [item for item, _ in graph.tree("Segment")]
    voiced = voiced_spans(read_phones(utterance)[1])
    daughters: dict[int, list[int]] = {}
    if utterance.pitch and voiced:
        contour = utterance.pitch.continuous()
        ends = [float(graph.features(item)["end"]) for item in segments]
        targets = place_targets(contour, voiced, ends)
        bends = find_bends(contour, voiced, targets)
        for number, target in enumerate(targets):
            features: dict[str, object] = {"f0": target.f0, "pos": target.time}
            if number in bends:
                pairs = (f"{share:.7g}:{ratio:.5g}" for share, ratio in bends[number])
                features[_BENDS_FEATURE] = " ".join(pairs)
            daughters.setdefault(segments[target.segment], []).append(graph.add(features))
    tree: Tree = [(segment, _leaves(items)) for segment, items in daughters.items()]
    graph.relations["Target"] = Relation("()", tree)


def _add_tier(graph: Graph, tier: Tier) -> None:
    if isinstance(tier, IntervalTier):
        kind, rows = "intervals", [{"name": n, "start": a, "end": b} for a, b, n in tier.items]
    else:
        kind, rows = "points", [{"name": label, "time": time} for time, label in tier.items]
    name = re.sub(r"[^A-Za-z0-9-]", "_", tier.name) or "tier"
    if name in graph.relations or name in _WAVEFORM:
        name = f"{name}.{len(graph.relations)}"
    header = write_features({_TIER_FEATURE: tier.name, "kind": kind})
    graph.relations[name] = Relation(header, _leaves([graph.add(row) for row in rows]))
