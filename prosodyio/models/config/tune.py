"""Where labels come from: a tune, else the file's tones, else rules."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ...core.diagnostics import collect_diagnostics, note
from ...core.errors import quoted
from ...core.fields import write_fields
from ...core.migration import Compatibility, tier_compatibility
from ...core.tiers import Point, PointTier, Tier
from ...core.utterance import Utterance
from ...structure.sentences import (
    ENDING_OF,
    alternative_breaks,
    closes_sentence,
    opens_sentence,
    phrase_type,
)
from ...structure.speech import Speech, Syllable, Word, find_place
from ...structure.text.analysis import with_default_prosody
from ...structure.text.boundaries import with_sentences
from ...structure.tobi import ENDINGS, Melody, has_festival_guesses
from ..generator import Generator, Labels, Tune
from .audibility import without_inaudible_accents
from .parameters import Parameters, Values
from .tune_syntax import BREAK, JOIN, given_tune, tier_tune, typed_tune, with_single_accents

_HIGH_ACCENTS = ("H*", "L+H*")


def tone_tier_name(model: Generator) -> str:
    """The tier in which a model's labels are written."""
    return f"{model.name}-tones"


def settings_tier_name(model: Generator) -> str:
    """The tier of utterance-wide values; `MODEL-phrases` holds each phrase's own."""
    return f"{model.name}-settings"


def compatibility_of(utterance: Utterance, model: Generator) -> Compatibility:
    """The earlier behaviour that the model's tiers in an utterance rely on."""
    return tier_compatibility(utterance.tier(settings_tier_name(model)))


def find_tune(
    model: Generator,
    speech: Speech,
    text: str | None,
    parameters: Parameters,
    *,
    named: Collection[str] = (),
    for_analysis: bool = False,
) -> tuple[Speech, Tune]:
    """The labels to generate from, and the speech in the phrases that they make.

    `named` are the places that have settings of their own. The analysis of a recording starts
    from the phrases that its speaker made, and not from those that a reader would.
    """
    analyses_text = _analyses_text(model, speech, parameters)
    if analyses_text:
        speech = with_sentences(speech)
    unphrased, speech = speech, model.phrasing(speech, parameters)
    tune = _written_tune(model, speech, text)
    if analyses_text and _has_unrequested_events(speech, tune):
        tune = given_tune(speech) or tune
    if (
        analyses_text
        and not for_analysis
        and (tune.source == "rules" or _is_festivals_guess(speech, tune))
    ):
        return _default_tune(model, unphrased, speech.phrase_starts, parameters, named)
    if tune.source == "tobi" and parameters.adapted:
        tune = replace(tune, labels=_with_whole_edge_tones(tune.labels))
        tune = replace(tune, joins=[*tune.joins, *_untoned_boundaries(speech, tune)])
    speech = _without_inner_boundaries(model, speech, tune)
    if words := _phrase_breaks(model, speech, tune, parameters):
        starts = {phrase.words[0].index for phrase in speech.phrases} | {0, len(speech.words)}
        breaks = sorted(word for word in words if word + 1 not in starts)
        speech, tune = speech.with_breaks(breaks), replace(tune, breaks=breaks)
    if tune.source == "rules":
        return speech, replace(tune, labels=_labels_by_rule(model, speech, parameters))
    if tune.source not in ("tobi", "predicted"):
        return speech, tune
    tones = tune.labels
    if not parameters.adapted:
        labels = model.from_tobi(speech, tones)
    elif tune.chosen:
        tones = _with_endings(speech, tones)
        labels = model.adapted_tobi(speech, without_inaudible_accents(speech, tones), parameters)
    else:
        with collect_diagnostics():  # nobody asked for these tones, so their nearest will do
            audible = without_inaudible_accents(speech, _with_downstep(speech, tones))
            labels = model.adapted_tobi(speech, audible, parameters)
    return speech, replace(
        tune, labels=with_single_accents(model, speech, labels, drop=True), tobi=tones
    )


def _analyses_text(model: Generator, speech: Speech, parameters: Parameters) -> bool:
    """Whether `structure.text` has a part: not under literal=yes, nor for an older stored file."""
    return parameters.adapted and not is_older(model, speech.utterance)


def is_older(model: Generator, utterance: Utterance) -> bool:
    """Whether a design or the model's tiers were stored before there was text analysis."""
    stored = compatibility_of(utterance, model)
    return utterance.compatibility.no_text_analysis or stored.no_text_analysis


def _has_unrequested_events(speech: Speech, tune: Tune) -> bool:
    """Whether the tune is a synthesizer's IntEvents, and the user has not named that tier."""
    return tune.source == "predicted" and "tones" not in speech.utterance.roles


def _is_festivals_guess(speech: Speech, tune: Tune) -> bool:
    """Whether the tune is one that Festival predicted, and the user has not asked for it."""
    if not (_has_unrequested_events(speech, tune) and has_festival_guesses(speech.utterance)):
        return False
    note(
        "guessed-tones-replaced",
        "the IntEvents look like Festival's guesses, so ours stand in for them; "
        "--tier tones=IntEvent keeps them",
    )
    return True


def _default_tune(
    model: Generator,
    speech: Speech,
    usual_starts: frozenset[int],
    parameters: Parameters,
    named: Collection[str],
) -> tuple[Speech, Tune]:
    """The tune that text analysis gives. Its breaks and joins count from the `usual_starts`."""
    speech = with_default_prosody(speech)
    for place in named:  # a content word that the user sets something on must have its accent
        with collect_diagnostics():
            found = find_place(speech, place)
        word = found if isinstance(found, Word) else speech.words[found.word]
        if word.content and not word.prominence:
            word.prominence = 1.0
    speech = model.phrasing(speech, parameters)
    starts = speech.phrase_starts
    return speech, Tune(
        _labels_by_rule(model, speech, parameters),
        "rules",
        breaks=sorted(start - 1 for start in starts - usual_starts),
        joins=sorted(start - 1 for start in usual_starts - starts),
        values=model.default_values(speech, parameters),
    )


def _written_tune(model: Generator, speech: Speech, text: str | None) -> Tune:
    """The user's tune, else the model's own tier, else the file's tone tier; else no labels."""
    if text is not None:
        return typed_tune(model, speech, text)
    own = speech.utterance.tier(tone_tier_name(model))
    if own is None and model.second_tone_tier:
        own = speech.utterance.tier(model.second_tone_tier)
    tones = speech.utterance.role("tones")
    if own and tones and tones is not own and tones.name != "IntEvent":
        note(
            "labels-from-tier",
            f"the labels come from the tier {own.name}; "
            f"remove it for {quoted(tones.name)} to count",
        )
    tier = own or tones
    if tier is None:
        return Tune({}, "rules")
    return tier_tune(model, speech, tier, own=tier is own)


def _with_whole_edge_tones(tones: Labels) -> Labels:
    """A phrase accent goes with the boundary tone after it, if no other tone lies between."""
    in_order = [(index, tone) for index, given in sorted(tones.items()) for tone in given]
    whole: Labels = {}
    for (index, tone), (later, following) in pairwise([*in_order, (0, "")]):
        joins = tone.endswith("-") and following in ("L%", "H%")
        whole.setdefault(later if joins else index, []).append(tone)
    return whole


def _untoned_boundaries(speech: Speech, tune: Tune) -> list[int]:
    """The last word of each phrase that has no edge tone and does not end its sentence."""
    return [
        phrase.words[-1].index
        for phrase in speech.phrases
        if not Melody.of(phrase, tune.labels).tail
        and not closes_sentence(speech, phrase.words[-1])
        and phrase.words[-1].index not in tune.breaks
    ]


def _without_inner_boundaries(model: Generator, speech: Speech, tune: Tune) -> Speech:
    """From a label that starts a phrase to one that ends it, the file's boundaries do not count."""
    inner, opened = {word + 1 for word in tune.joins}, None
    for index, labels in tune.labels.items() if tune.source in ("tune", "tier") else ():
        word = speech.syllables[index].word
        edges = {model.attachment(label) for label in labels if label in model.edge_labels}
        if "start" in edges:
            opened = word
        if "end" in edges and opened is not None:
            inner.update(range(opened + 1, word + 1))
            opened = None
    starts = {phrase.words[0].index for phrase in speech.phrases}
    return speech.rephrased(starts - inner) if starts & inner else speech


def _phrase_breaks(
    model: Generator, speech: Speech, tune: Tune, parameters: Parameters
) -> set[int]:
    """The words after which the tune ends a phrase."""
    breaks = set(tune.breaks)
    if tune.source == "rules" and parameters.adapted:
        breaks.update(alternative_breaks(speech))
    for index, labels in tune.labels.items():
        word = speech.syllables[index].word
        for label in labels:
            if tune.source == "tobi" and parameters.adapted and label in ENDINGS:
                breaks.add(word)
            elif tune.source in ("tune", "tier") and label in model.edge_labels:
                breaks.add(word - 1 if model.attachment(label) == "start" else word)
    return breaks


def _labels_by_rule(model: Generator, speech: Speech, parameters: Parameters) -> Labels:
    if not parameters.adapted:
        return model.default_labels(speech)
    with collect_diagnostics():
        return dict(sorted(model.adapted_labels(speech, parameters).items()))


def _with_downstep(speech: Speech, tones: Labels) -> Labels:
    """Festival seldom predicts downstep, so each high accent after a sentence's first gets it."""
    stepped, later = {}, False
    for phrase in speech.phrases:
        later = later and not opens_sentence(speech, phrase)
        for syllable in phrase.syllables:
            if given := tones.get(syllable.index):
                stepped[syllable.index] = [
                    "!H*" if later and t in _HIGH_ACCENTS else t for t in given
                ]
                later = later or any(tone in _HIGH_ACCENTS for tone in given)
    return stepped


def _with_endings(speech: Speech, tones: Labels) -> Labels:
    """A sentence for which no edge tone is written gets that of its type."""
    completed = {index: list(given) for index, given in tones.items()}
    for phrase in speech.phrases:
        kind = phrase_type(speech, phrase)
        if kind != "nonterminal" and not Melody.of(phrase, tones).tail:
            completed.setdefault(phrase.syllables[-1].index, []).append(ENDING_OF[kind])
            note(
                "ending-by-rule",
                f"a sentence has no edge tone, so it ends as its type does, in {ENDING_OF[kind]}",
            )
    return completed


def local_values(
    model: Generator, speech: Speech, tune: Tune, placed: Sequence[tuple[Syllable, Values]] = ()
) -> dict[int, Values]:
    """Under each syllable's index, the tune's values and then those `placed` over them.

    One of a phrase goes to all its syllables.
    """
    by_rule = [(speech.syllables[index], values) for index, values in tune.values.items()]
    local: dict[int, Values] = {}
    phrase_of = [phrase.syllables for phrase in speech.phrases for _ in phrase.syllables]
    for syllable, values in (*by_rule, *placed):
        for name, value in values.items():
            wide = model.parameter(name).scope == "phrase"
            for member in phrase_of[syllable.index] if wide else [syllable]:
                local.setdefault(member.index, {})[name] = value
    return local


def tone_tier(model: Generator, speech: Speech, tune: Tune, local: Mapping[int, Values]) -> Tier:
    """A tune as the tier that `find_tune` reads back, with each accent's own settings.

    A point tier holds one label at a time, so what ends a phrase stands just before what starts
    the next.
    """
    labels = {index: list(tune.labels.get(index, ())) for index in {*tune.labels, *tune.values}}
    for word in tune.breaks:
        given = labels.setdefault(speech.words[word].syllables[-1].index, [])
        if not any(label in model.edge_labels for label in given):
            given.append(BREAK)
    for word in tune.joins:
        labels.setdefault(speech.words[word].syllables[-1].index, []).append(JOIN)
    points: list[Point] = []
    for index, given in sorted(labels.items()):
        syllable = speech.syllables[index]
        middle = tune.times.get(index, syllable.middle)
        attached = {
            name: "end" if name in (BREAK, JOIN) else model.attachment(name) for name in given
        }
        attached |= {name: "accent" for name in given if attached[name] == "with accent"}
        for attachment, time in (
            ("start", syllable.start),
            ("accent", middle),
            ("end", syllable.end),
        ):
            names = ",".join(name for name in given if attached[name] == attachment)
            settings = local.get(index, {}) if attachment == "accent" else {}
            if names or (settings and index in tune.values):
                if points and abs(points[-1].time - time) < 0.0005:
                    points[-1] = Point(time - 0.001, points[-1].label)
                points.append(Point(time, write_fields(names, settings)))
    return PointTier(tone_tier_name(model), sorted(points, key=lambda point: point.time))
