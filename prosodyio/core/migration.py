"""The versions of the stored formats, and what each older version stands for today.

No other module compares version numbers. An old speaker file is rewritten as it is loaded. Old
designs and analysed tiers must keep their contours, so their version is translated into a
`Compatibility`, whose switches the code that has since changed asks by name.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .fields import read_fields
from .tiers import Tier, labelled_points

SPEAKER_VERSION = 3
TIER_VERSION = 4  # it stands in the tier `MODEL-settings`, as `version=4`
DESIGN_VERSION = 4
RECIPE_VERSION = 2  # of the record in an output folder


class Compatibility(NamedTuple):
    """The earlier behaviour that a stored file relies on. A new file relies on none.

    Attributes:
        literal: A model runs with `literal=yes` unless the user sets it.
        stress_by_length: Unmarked stress goes to the longest vowel, with no dictionary or rule.
        three_languages: The language is guessed among en, nl and sl only.
        word_punctuation_only: Neither a tier of sentences nor a full-width mark gives a word
            punctuation.
        stepped_targets: Sun's pitch targets follow each other with no smoothing at the joins.
        smoothed_duration_edits: A stimulus that changes only durations is resynthesised on the
            smoothed F0, not on the recording's own.
        no_text_analysis: `structure.text` is left out: every content word has an equal accent,
            every pause ends a phrase, and the tones that Festival guessed are used.
        plain_tracking: Pitch is tracked with any hum left in, and neither quiet ends nor short
            high peaks are sought.
        tracked_voice_only: Creak is re-voiced only on request, and `final` is the last stretch
            that was tracked, in whichever word that lies.
        no_diphthongs: Each vowel label is a syllable, and SAMPA's `A/` and the like are consonants.
        no_written_stress: Stress marks in the words are ignored, and so is a list of exceptions.
        weak_guess_by_length: A language that is only weakly guessed gives no stress.
    """

    literal: bool = False
    stress_by_length: bool = False
    three_languages: bool = False
    word_punctuation_only: bool = False
    stepped_targets: bool = False
    smoothed_duration_edits: bool = False
    no_text_analysis: bool = False
    plain_tracking: bool = False
    tracked_voice_only: bool = False
    no_diphthongs: bool = False
    no_written_stress: bool = False
    weak_guess_by_length: bool = False


CURRENT = Compatibility()
# How designs and tiers of version 3, and of versions 1 and 2, found their linguistic structure.
_SYLLABLES_3 = {"no_diphthongs": True, "no_written_stress": True, "weak_guess_by_length": True}
STRUCTURE_3 = Compatibility(no_text_analysis=True, **_SYLLABLES_3)
STRUCTURE_2 = STRUCTURE_3._replace(
    stress_by_length=True, three_languages=True, word_punctuation_only=True
)

# How they treated their recordings.
_SOUND_3 = {"plain_tracking": True, "tracked_voice_only": True}

_OF_TIERS = {
    1: STRUCTURE_2._replace(stepped_targets=True, literal=True, **_SOUND_3),
    2: STRUCTURE_2._replace(stepped_targets=True, **_SOUND_3),
    3: STRUCTURE_3._replace(**_SOUND_3),
    4: CURRENT,
}
_OF_DESIGNS = {
    1: STRUCTURE_2._replace(smoothed_duration_edits=True, literal=True, **_SOUND_3),
    2: STRUCTURE_2._replace(**_SOUND_3),
    3: STRUCTURE_3._replace(**_SOUND_3),
    4: CURRENT,
}
_RULE_MODELS = ("rfc", "gussenhoven", "dobnikar", "johnson", "momel")


def is_readable(version: object, newest: int) -> bool:
    """Whether a file's version, as a number or as text, is from 1 to the format's `newest`."""
    return str(version) in map(str, range(1, newest + 1))


def design_compatibility(version: int, *, has_stress: bool = False) -> Compatibility:
    """What a design relies on. A recording whose stress it stores has today's structure."""
    compatibility = _OF_DESIGNS[version]
    if has_stress:
        return compatibility._replace(
            stress_by_length=False, three_languages=False, word_punctuation_only=False
        )
    return compatibility


def tier_compatibility(settings: Tier | None) -> Compatibility:
    """What a model's analysed tiers rely on, by the version in its tier `MODEL-settings`."""
    for _, label in labelled_points(settings) if settings else ():
        version = read_fields(label)[1].get("version", "")
        if is_readable(version, TIER_VERSION):
            return _OF_TIERS[int(version)]
    return Compatibility(stepped_targets=True)  # tiers that were typed, with no version


def has_old_structure(tiers: Iterable[Tier]) -> bool:
    """Whether any model's tiers rely on `STRUCTURE_2`, which then holds for the whole file."""
    settings = (tier for tier in tiers if tier.name.endswith("-settings"))
    return any(tier_compatibility(tier).stress_by_length for tier in settings)


def with_syllables_of(tiers: Iterable[Tier], compatibility: Compatibility) -> Compatibility:
    """`compatibility`, with the older syllables and stress if any model's tiers rely on those."""
    settings = (tier for tier in tiers if tier.name.endswith("-settings"))
    if any(tier_compatibility(tier).no_diphthongs for tier in settings):
        return compatibility._replace(**_SYLLABLES_3)
    return compatibility


def tier_version_for(compatibility: Compatibility) -> int:
    """The version under which to write tiers, so that they are read with the same structure."""
    if compatibility.stress_by_length:
        return 2
    return 3 if compatibility.no_text_analysis else TIER_VERSION


def upgraded_recipe(
    version: int, recipe: dict[str, Any], present: dict[str, Any]
) -> dict[str, Any]:
    """A folder's recipe as the `present` run would have stored it.

    Version 1 lists fewer of the files that a set draws on, so only those can be compared.
    """
    if version == 1 and "files" in recipe and set(recipe["files"]) <= set(present.get("files", ())):
        return recipe | {"files": present["files"]}
    return recipe


def upgrade_speaker(version: str, models: dict[str, dict[str, Any]]) -> None:
    """Bring the `models` of a speaker file up to the present version, in place."""
    for name in _RULE_MODELS:
        parameters = models.get(name, {}).get("parameters")
        if parameters and version == "1":  # they were fitted under the literal rules
            parameters.setdefault("literal", "yes")
        if parameters and version in ("1", "2"):  # and to a default tune with equal accents
            parameters.setdefault("graded", "no")
