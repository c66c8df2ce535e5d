"""Where parameter values come from: defaults, the speaker, the file's tiers, and `--set`.

Each of these overrides those before it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...core.contour import PitchRange
from ...core.diagnostics import note, report
from ...core.errors import ProsodyError, UsageError, quoted
from ...core.fields import point_rows, read_fields, write_fields
from ...core.migration import TIER_VERSION, is_readable
from ...core.tiers import Interval, IntervalTier, Tier
from ...core.utterance import Utterance
from ...structure.speech import Speech, Syllable, find_syllable
from ..base import Findings, Model, Tune
from .parameters import AUTO, Parameter, Parameters, Values, check_unit
from .speaker import Speaker, speaker_values
from .tune import is_older, local_values, settings_tier_name, tone_tier_name


def split_key(key: str) -> tuple[str, str]:
    """The place (or "") and the parameter's name in `lemon:H.peak_pos`."""
    place, _, name = key.rpartition(":")
    return place.strip(), name.strip()


def checked_settings(model: Model, settings: Mapping[str, object]) -> dict[str, Values]:
    """The user's settings as checked values under each place; "" is the whole utterance."""
    by_place: dict[str, Values] = {}
    # A file of definitions comes first, so that single settings override it.
    for key, value in sorted(settings.items(), key=lambda item: item[0] != "definitions"):
        place, name = split_key(key)
        if place and model.parameter(name).scope == "utterance":
            raise UsageError(f"{name} holds for the whole utterance; set it without {place}:")
        values = model.expand(name, value)
        if place and not _takes_locally(model.parameter(name), values.get(name)):
            raise UsageError(f"{name}=auto holds for the whole utterance; set it without {place}:")
        if name in model.declared:
            report(check_unit(model.parameter(name), value))
        by_place.setdefault(place, {}).update(values)
    return by_place


def _takes_locally(parameter: Parameter, value: object) -> bool:
    """Whether one phrase or accent can have this value. `auto` is for a whole utterance."""
    if parameter.adapts and value == AUTO:
        return AUTO in parameter.choices
    return parameter.scope != "utterance"


def global_parameters(
    model: Model,
    speaker: Speaker | None,
    pitch_range: PitchRange | None,
    utterance: Utterance | None,
    settings: Mapping[str, Values],
) -> Parameters:
    """The utterance-wide values.

    Given a `pitch_range`, the model's defaults are moved into it, in place of the speaker's values.
    """
    values = {parameter.name: parameter.default for parameter in model.parameters}
    stored: Values = {}
    tier = utterance.tier(settings_tier_name(model)) if utterance else None
    for _, fields in _stored(model, tier):
        stored |= fields
    given = _without_auto(model, stored | settings.get("", {}))
    older = utterance is not None and is_older(model, utterance)
    if pitch_range:
        values |= model.in_range(pitch_range)
    elif speaker:
        literal = given.get("literal") == "yes"
        values |= _without_auto(model, speaker_values(speaker, model, literal=literal, older=older))
    restated = [name for name in given if name not in stored and given[name] == values.get(name)]
    is_literal = (values | given).get("literal") == "yes"
    return Parameters(
        values | given,
        data=speaker.data_for(model, older=older or is_literal) if speaker else None,
        given=frozenset(given),
        restated=frozenset(restated),
    )


def _without_auto(model: Model, values: Values) -> Values:
    """To set a parameter to `auto` is to leave it unset."""
    adapting = {parameter.name for parameter in model.parameters if parameter.adapts}
    return {name: v for name, v in values.items() if not (name in adapting and v == AUTO)}


def reported_values(model: Model, parameters: Parameters) -> Values:
    """The utterance-wide values as a user is told them. Setting any of them changes nothing."""
    adapting = (parameter.name for parameter in model.parameters if parameter.adapts)
    return parameters.values | {name: AUTO for name in adapting if parameters.is_auto(name)}


def with_local(
    parameters: Parameters, model: Model, speech: Speech, tune: Tune, settings: Mapping[str, Values]
) -> Parameters:
    """Add the values of single phrases and accents: by rule, from tiers, and then the user's."""
    placed: list[tuple[Syllable, Values]] = []
    for name in (f"{model.name}-phrases", tone_tier_name(model)):
        for time, values in _stored(model, speech.utterance.tier(name)):
            if wide := [k for k, v in values.items() if not _takes_locally(model.parameter(k), v)]:
                raise ProsodyError(
                    f"tier {name} at {time:.3f} s: {wide[0]} holds for the whole utterance; "
                    f"move it to the tier {settings_tier_name(model)}"
                )
            kept = {key: value for key, value in values.items() if key not in settings.get("", {})}
            placed.append((speech.syllable_at(time), kept))
    for place, values in settings.items():
        if place:
            syllable = find_syllable(speech, place)
            placed.append((syllable, values))
            labelled = any(s.index in tune.labels for s in speech.words[syllable.word].syllables)
            if not labelled and any(model.parameter(name).scope == "accent" for name in values):
                note(
                    "setting-without-accent",
                    f"{quoted(place)} has settings but no accent; give it one with --tune",
                )
    names = frozenset(name for _, values in placed for name in values)
    local = local_values(model, speech, tune, placed)
    if not local:
        return parameters
    return replace(
        parameters,
        local=local,
        given=parameters.given | names,
        restated=parameters.restated - names,
    )


def _stored(model: Model, tier: Tier | None) -> Iterable[tuple[float, Values]]:
    """The time and checked values of each label that holds `key=value` fields."""
    for row in point_rows(tier):
        words, fields = read_fields(row.label)
        if words and row.tier != tone_tier_name(model):
            raise row.error(f"cannot read {quoted(words[0])}; write KEY=VALUE")
        version = fields.get("version", TIER_VERSION)
        if not is_readable(version, TIER_VERSION):
            raise row.error(
                f"version {quoted(version)}, but this release reads 1 to {TIER_VERSION}; "
                "upgrade prosodyio"
            )
        values = row.parsed(lambda name, text: model.parameter(name).parse(text), skip=["version"])
        if values:
            yield row.start, values


def settings_tiers(model: Model, speech: Speech, findings: Findings) -> list[Tier]:
    """The tiers from which `global_parameters` and `with_local` read an analysis back."""

    def label(values: Mapping[str, object]) -> str:
        spelt = {}
        for name, value in values.items():
            unit = model.declared[name].unit if name in model.declared else ""
            small = isinstance(value, float) and unit in ("ms", "%")
            spelt[name] = f"{value:.4g}{unit}" if small else value
        return write_fields("", spelt)

    whole = label({"version": TIER_VERSION, **findings.values})
    utterance = speech.utterance
    tiers: list[Tier] = [
        IntervalTier(settings_tier_name(model), [Interval(utterance.start, utterance.end, whole)])
    ]
    phrases = []
    for phrase in speech.phrases:
        own = findings.local.get(phrase.syllables[0].index, {})
        if wide := {k: v for k, v in own.items() if model.parameter(k).scope == "phrase"}:
            phrases.append(Interval(phrase.start, phrase.end, label(wide)))
    return tiers + ([IntervalTier(f"{model.name}-phrases", phrases)] if phrases else [])
