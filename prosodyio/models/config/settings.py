"""Settles parameter values: defaults, then the speaker, then the file's tiers, then `--set`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...core.contour import PitchRange
from ...core.diagnostics import note
from ...core.errors import ProsodyError, UsageError, quoted
from ...core.fields import read_fields, write_fields
from ...core.tiers import Interval, IntervalTier, Tier, labelled_points
from ...core.utterance import Utterance
from ...structure.places import find_syllable
from ...structure.speech import Speech, Syllable
from ..base import Findings, Model, Tune
from .parameters import Parameters, Values
from .speaker import Speaker, speaker_values
from .tune import tone_tier_name

# The version of all analysed tiers; it stands in the tier `MODEL-settings`.
# Version 1 stands for the same tiers under `literal=yes`, and 1 and 2 for `FIRST_RULES`.
TIER_VERSION = 3


def settings_tier_name(model: Model) -> str:
    """The tier of utterance-wide values; `MODEL-phrases` holds each phrase's own."""
    return f"{model.name}-settings"


def has_first_version(utterance: Utterance, model: Model) -> bool:
    """Whether an utterance holds an analysis by the model in tiers of version 1."""
    tier = utterance.tier(settings_tier_name(model))
    labels = [label for _, label in labelled_points(tier)] if tier else []
    return any(read_fields(label)[1].get("version") == "1" for label in labels)


def tier_version(utterance: Utterance, model: Model) -> int:
    """The version that the model's tiers state; tiers that state none are of the first."""
    tier = utterance.tier(settings_tier_name(model))
    labels = [label for _, label in labelled_points(tier)] if tier else []
    stated = (read_fields(label)[1].get("version", "") for label in labels)
    return next((int(version) for version in stated if version.isdecimal()), 1)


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
        by_place.setdefault(place, {}).update(model.expand(name, value))
    return by_place


def global_parameters(
    model: Model,
    speaker: Speaker | None,
    pitch_range: PitchRange | None,
    utterance: Utterance | None,
    settings: Mapping[str, Values],
) -> Parameters:
    """The utterance-wide values. `pitch_range` takes the place of the speaker's own range; training
    starts from a range alone."""
    values = {parameter.name: parameter.default for parameter in model.parameters}
    given: Values = {}
    for _, stored in _stored(
        model, utterance.tier(settings_tier_name(model)) if utterance else None
    ):
        given |= stored
    given |= settings.get("", {})
    if pitch_range:
        values |= model.in_range(pitch_range)
    elif speaker:
        values |= speaker_values(speaker, model, literal=given.get("literal") == "yes")
    return Parameters(
        values | given, {}, speaker.data_for(model) if speaker else None, frozenset(given)
    )


def with_local(
    parameters: Parameters, model: Model, speech: Speech, tune: Tune, settings: Mapping[str, Values]
) -> Parameters:
    """Add the values of single phrases and accents."""
    local: dict[int, Values] = {}
    phrase_of: list[list[Syllable]] = []

    def assign(syllable: Syllable, values: Values) -> None:
        if not phrase_of:
            phrase_of.extend(p.syllables for p in speech.phrases for _ in p.syllables)
        for name, value in values.items():
            wide = model.parameter(name).scope == "phrase"
            for member in phrase_of[syllable.index] if wide else [syllable]:
                local.setdefault(member.index, {})[name] = value

    for name in (f"{model.name}-phrases", tone_tier_name(model)):
        for time, values in _stored(model, speech.utterance.tier(name)):
            if wide := [key for key in values if model.parameter(key).scope == "utterance"]:
                raise ProsodyError(
                    f"tier {name} at {time:.3f} s: {wide[0]} holds for the whole utterance; "
                    f"move it to the tier {settings_tier_name(model)}"
                )
            kept = {key: value for key, value in values.items() if key not in settings.get("", {})}
            assign(speech.syllable_at(time), kept)
    for place, values in settings.items():
        if place:
            syllable = find_syllable(speech, place)
            assign(syllable, values)
            labelled = any(s.index in tune.labels for s in speech.words[syllable.word].syllables)
            if not labelled and any(model.parameter(name).scope == "accent" for name in values):
                note(
                    "setting-without-accent",
                    f"{quoted(place)} has settings but no accent; give it one with --tune",
                )
    given = parameters.given.union(*local.values())
    return replace(parameters, local=local, given=given) if local else parameters


def _stored(model: Model, tier: Tier | None) -> Iterable[tuple[float, Values]]:
    """The time and checked values of each label that holds `key=value` fields."""
    if tier is None:
        return
    for time, label in labelled_points(tier):
        where = f"tier {tier.name} at {time:.3f} s"
        words, fields = read_fields(label)
        if words and tier.name != tone_tier_name(model):
            raise ProsodyError(f"{where}: cannot read {quoted(words[0])}; write KEY=VALUE")
        if (version := fields.pop("version", "1")) not in ("1", "2", str(TIER_VERSION)):
            raise ProsodyError(
                f"{where}: version {quoted(version)}, but this release reads 1 to "
                f"{TIER_VERSION}; "
                "upgrade prosodyio"
            )
        try:
            values = {name: model.parameter(name).parse(text) for name, text in fields.items()}
        except UsageError as error:
            raise ProsodyError(f"{where}: {error.message}") from None
        if values:
            yield time, values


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
