"""Writes a Festival utterance: the one that was read with new Targets, or one built from tiers."""

import re

from ...core.diagnostics import note
from ...core.errors import ProsodyError
from ...core.phones.inventories import ENGLISH_SETS
from ...core.sexpr import quote
from ...core.tiers import IntervalTier, Tier
from ...core.utterance import Utterance
from ...structure.build import build_speech
from ...structure.language import without_punctuation
from ...structure.phones import read_phones, voiced_spans
from ...structure.sentences import default_tones
from ...structure.speech import Phone, Speech
from ...structure.tobi import tobi_by_syllable
from ..common import PITCH_TIER, pitch_in
from .est_graph import Graph, Relation, Tree, serialise, write_features
from .targets import find_bends, place_targets
from .utt import BENDS_FEATURE, EVENTS, TIER_FEATURE, WAVEFORM, own_relations


def dumps(utterance: Utterance) -> str:
    """Write an utterance that Festival's Wave_Synth can speak."""
    source = utterance.source
    standard = None
    if source and isinstance(source.document, Graph):
        read, own = source.document, own_relations(source.document)
        standard = source.tiers[: len(source.tiers) - len(own)]
    if source and standard is not None and all(tier in utterance.tiers for tier in standard):
        redrawn = utterance.pitch is not source.pitch
        dropped = [*own, *(WAVEFORM if redrawn else ())]
        relations = {name: kept for name, kept in read.relations.items() if name not in dropped}
        graph = Graph(read.header, dict(read.items), relations)
        if redrawn:
            _set_targets(graph, utterance)
    else:
        if standard is not None:
            note(
                "utt-rebuilt",
                "the tiers changed, so the .utt was built anew without its other features",
            )
        graph, standard = _built(utterance)
    for tier in utterance.tiers:
        if tier not in standard and not (tier.name == PITCH_TIER and pitch_in([tier])):
            _add_tier(graph, tier)
    return serialise(graph)


def _flat(items: list[int]) -> Tree:
    return [(item, []) for item in items]


def _built(utterance: Utterance) -> tuple[Graph, list[Tier]]:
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
    lead = (
        [graph.add({"name": "pau", "end": speech.phones[0].start})] if utterance.start > 0 else []
    )
    segments = [graph.add({"name": _name(speech, p), "end": p.end}) for p in speech.phones]
    segment_of = dict(zip(speech.phones, segments))
    syllables = [graph.add({"name": "syl", "stress": s.stress}) for s in speech.syllables]
    last = {
        phrase.words[-1].index: "BB" if phrase.ends_sentence else "B" for phrase in speech.phrases
    }
    words, tokens = [], []
    for word in speech.words:
        name = {"name": without_punctuation(word.label) or word.label}
        features = {"pos": word.pos} if word.pos else {}
        words.append(graph.add(name | features | {"pbreak": last.get(word.index, "NB")}))
        tokens.append(graph.add(name | ({"punc": word.punctuation} if word.punctuation else {})))
    structure: Tree = [
        (
            words[word.index],
            [
                (syllables[s.index], _flat([segment_of[p] for p in s.phones]))
                for s in word.syllables
            ],
        )
        for word in speech.words
    ]
    phrases: Tree = [
        (
            graph.add({"name": phrase.label or last[phrase.words[-1].index]}),
            _flat([words[word.index] for word in phrase.words]),
        )
        for phrase in speech.phrases
    ]
    intonation: Tree = [
        (syllables[index], _flat([graph.add({"name": tone}) for tone in tones]))
        for index, tones in sorted(_tones(speech).items())
    ]
    trees: dict[str, Tree] = {
        "Token": [(token, _flat([word])) for token, word in zip(tokens, words)],
        "Word": _flat(words),
        "Phrase": phrases,
        "Syllable": _flat(syllables),
        "Segment": _flat(lead + segments),
        "SylStructure": structure,
        EVENTS: [event for _, events in intonation for event in events],
        "Intonation": intonation,
    }
    graph.relations = {name: Relation("()", tree) for name, tree in trees.items()}
    _set_targets(graph, utterance)
    roles = map(utterance.role, ("phones", "syllables", "words", "phrases", "pos", "tokens"))
    return graph, [tier for tier in (*roles, utterance.tier(EVENTS)) if tier]


def _name(speech: Speech, phone: Phone) -> str:
    """Festival's English voices spell ARPAbet in lower case, without stress digits."""
    if phone.kind == "silence" or phone.name == "spn":
        if phone.name == "spn":
            note("unknown-speech-as-pause", "unknown speech (spn) became a pause in the .utt")
        return "#" if speech.phone_set.name in ENGLISH_SETS[1:] else "pau"
    return phone.name


def _tones(speech: Speech) -> dict[int, list[str]]:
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
                features[BENDS_FEATURE] = " ".join(pairs)
            daughters.setdefault(segments[target.segment], []).append(graph.add(features))
    tree: Tree = [(segment, _flat(items)) for segment, items in daughters.items()]
    graph.relations["Target"] = Relation("()", tree)


def _add_tier(graph: Graph, tier: Tier) -> None:
    if isinstance(tier, IntervalTier):
        kind, rows = "intervals", [{"name": n, "start": a, "end": b} for a, b, n in tier.items]
    else:
        kind, rows = "points", [{"name": label, "time": time} for time, label in tier.items]
    name = re.sub(r"[^A-Za-z0-9-]", "_", tier.name) or "tier"
    if name in graph.relations or name in WAVEFORM:
        name = f"{name}.{len(graph.relations)}"
    header = write_features({TIER_FEATURE: tier.name, "kind": kind})
    graph.relations[name] = Relation(header, _flat([graph.add(row) for row in rows]))
