"""Where labels come from: a tune, else the file's tones, else rules."""

from collections.abc import Sequence

from ...core.errors import ProsodyError, UsageError, listed, note, quoted
from ...core.fields import read_fields, write_fields
from ...core.tiers import Point, PointTier, Tier, labelled_points
from ...structure.places import find_place
from ...structure.speech import Speech, Syllable
from ...structure.tobi import read_tobi, tobi_by_syllable
from ..generator import Generator, Labels, Tune
from .parameters import Values


def tone_tier_name(model: Generator) -> str:
    """The tier in which a model's labels are written."""
    return f"{model.name}-tones"


def find_tune(model: Generator, speech: Speech, text: str | None) -> Tune:
    """The labels to generate from."""
    if text is not None and text.lstrip().startswith(("(", ";")):
        return model.bracketed_tune(speech, text)
    if text is not None:
        return Tune(_checked(model, speech, _placed(model, speech, text)), "tune")
    utterance = speech.utterance
    own = utterance.tier(tone_tier_name(model))
    tier = own or utterance.role("tones")
    if tier is None:
        return Tune(model.default_labels(speech), "rules")
    points = labelled_points(tier)
    tones = None if own else tobi_by_syllable(speech, points)
    if tones is None:
        return _from_tier(model, speech, tier.name, points)
    labels = _checked(model, speech, model.from_tobi(speech, tones), drop=True)
    return Tune(labels, "predicted" if tier.name == "IntEvent" else "tobi")


def _no_label(model: Generator, label: str) -> str:
    return f"{model.name} has no label {quoted(label)}; it has: {listed(model.labels)}"


def _placed(model: Generator, speech: Speech, text: str) -> Labels:
    labels: Labels = {}
    for item in " ".join(text.split()).replace(", ", ",").split():
        place, _, names = item.rpartition("=")
        if not place or not names:
            no_file = ", and no file has that name" if item == text else ""
            raise UsageError(
                f"cannot read {quoted(item)} in the tune{no_file}; write PLACE=LABEL[,LABEL]"
            )
        found = find_place(speech, place)
        for name in names.split(","):
            label = model.label(name)
            if label is None:
                raise ProsodyError(_no_label(model, name))
            if isinstance(found, Syllable):
                syllable = found
            else:
                ends = {"start": found.syllables[0], "end": found.syllables[-1]}
                syllable = ends.get(model.attachment(label), found.stressed)
            labels.setdefault(syllable.index, []).append(label)
    return labels


def _from_tier(model: Generator, speech: Speech, tier: str, points: Sequence[Point]) -> Tune:
    labels: Labels = {}
    times, unknown = {}, []
    for time, text in points:
        for name in " ".join(read_fields(text)[0]).replace(",", " ").split():
            label = model.label(name)
            if label is None:
                unknown.append((read_tobi(name) is not None, time, name))
                continue
            attachment = model.attachment(label)
            syllable = speech.syllable_at(time, closing=attachment == "end")
            labels.setdefault(syllable.index, []).append(label)
            if attachment == "accent":
                times[syllable.index] = time
    if unknown:
        _, time, name = min(unknown)  # among ToBI labels, the one that is misspelt
        raise ProsodyError(
            f"tier {quoted(tier)} at {time:.3f} s: {_no_label(model, name)}; "
            "correct it, write all of it in ToBI, or give --tune or --tier tones=none"
        )
    return Tune(_checked(model, speech, labels), "tier", times)


def _checked(model: Generator, speech: Speech, labels: Labels, *, drop: bool = False) -> Labels:
    """The labels in order of time, with at most one accent on a syllable."""
    for index, given in labels.items():
        accents = [label for label in given if model.attachment(label) == "accent"]
        if len(accents) > 1 and model.one_accent_a_syllable:
            message = f"{speech.place(speech.syllables[index])} has the accents {listed(accents)}"
            if not drop:
                raise ProsodyError(f"{message}; keep one")
            note(f"{message}; kept the first")
            labels[index] = [accents[0], *(label for label in given if label not in accents)]
    return dict(sorted(labels.items()))


def tone_tier(model: Generator, speech: Speech, tune: Tune, local: dict[int, Values]) -> Tier:
    """A tune as the tier that `find_tune` reads back, with each accent's own settings."""
    points = []
    for index, labels in sorted(tune.labels.items()):
        syllable = speech.syllables[index]
        middle = tune.times.get(index, syllable.middle)
        for attachment, time in (
            ("start", syllable.start),
            ("accent", middle),
            ("end", syllable.end),
        ):
            if names := ",".join(name for name in labels if model.attachment(name) == attachment):
                settings = local.get(index, {}) if attachment == "accent" else {}
                points.append(Point(time, write_fields(names, settings)))
    return PointTier(tone_tier_name(model), sorted(points, key=lambda point: point.time))
