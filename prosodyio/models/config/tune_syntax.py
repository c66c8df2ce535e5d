"""Reads the labels that a person wrote, in a tune or in a tier."""

import re
from collections.abc import Sequence

from ...core.diagnostics import Diagnostic, note, report
from ...core.errors import ProsodyError, UsageError, listed, quoted
from ...core.fields import read_fields
from ...core.tiers import Point, Tier, labelled_points
from ...structure.speech import Speech, Syllable, Word, find_place
from ...structure.stress.assign import stress_source
from ...structure.tobi import ACCENTS, ENDINGS, GIVEN_TONES_TIER, read_tobi, tobi_by_syllable
from ..generator import Generator, Labels, Tune

# In any model: after this word a phrase ends, or goes on whatever the file says.
BREAK, JOIN = "|", "_"
_BRACKETED = re.compile(r"\s*(;|[!~&@=>]*[({])")


def is_bracketed(tune: str) -> bool:
    """Whether a tune is in a model's own notation, and not made of PLACE=LABEL items."""
    return bool(_BRACKETED.match(tune))


def tune_items(text: str) -> list[str]:
    """The PLACE=LABEL items of a tune, without spaces around `=` and commas between them."""
    text = re.sub(r"(^|[\s,])([^\s,=~!&]+)\s*=\s*", r"\1\2=", text)
    items = re.sub(r",\s+", ",", text).split()
    # In `a=H, b=H`, the word after the comma turns out to be a place.
    parted = (re.split(r",(?=[^,=~!&@][^,=]*=|@\d+=)", item) for item in items)
    return [item.rstrip(",") for parts in parted for item in parts]


def split_item(item: str) -> tuple[str, str]:
    """The place and the labels of `PLACE=LABEL[,LABEL]`; a label may be or start with `=`."""
    match = re.fullmatch(r"(.+?)=((?:[^=]*,)?[~!&@]*=?[^=]*)", item)
    return (match[1], match[2]) if match else ("", "")


def with_label(model: Generator, text: str, place: str, level: str) -> str:
    """A tune in which a level replaces the labels of its own kind at a place: accents, or ends."""

    def kind(name: str) -> str:
        labels = _own_labels(model, name)
        if labels:
            return model.attachment(labels[-1])
        return "accent" if "*" in name else "end"

    replaced, items = {kind(name) for name in level.split(",")}, []
    for item in tune_items(text):
        at, names = split_item(item)
        if at.casefold() == place.casefold():
            kept = [name for name in names.split(",") if kind(name) not in replaced]
            item = f"{at}={','.join(kept)}" if kept else ""
        items.append(item)
    return " ".join(filter(None, [*items, f"{place}={level}"]))


def typed_tune(model: Generator, speech: Speech, text: str) -> Tune:
    """The tune of a text. If its source is "tobi", its labels are still ToBI's."""
    if is_bracketed(text):
        return model.bracketed_tune(speech, text)
    named: list[tuple[Word | Syllable, str]] = []
    for item in tune_items(text):
        place, names = split_item(item)
        if not names:
            no_file = ", and no file has that name" if item == text else ""
            raise UsageError(
                f"cannot read {quoted(item)} in the tune{no_file}; write PLACE=LABEL[,LABEL]"
            )
        found = find_place(speech, place)
        named += [(found, name) for name in names.split(",")]
    breaks = [_syllable_of(found, "end").word for found, name in named if name == BREAK]
    joins = [_syllable_of(found, "end").word for found, name in named if name == JOIN]
    named = [(found, name) for found, name in named if name not in (BREAK, JOIN)]
    in_tobi = _is_tobi(model, [name for _, name in named])
    report(_check_alphabet(model, [name for _, name in named], in_tobi=in_tobi))
    labels: Labels = {}
    for found, name in named:
        for label in _tobi_tones(model, name) if in_tobi else _own_labels(model, name):
            attachment = _tobi_attachment(label) if in_tobi else model.attachment(label)
            labels.setdefault(_syllable_of(found, attachment).index, []).append(label)
    if in_tobi:
        _refuse_clashing_tones(speech, labels)
        return Tune(dict(sorted(labels.items())), "tobi", breaks=breaks, joins=joins)
    return Tune(with_single_accents(model, speech, labels), "tune", breaks=breaks, joins=joins)


def tier_tune(model: Generator, speech: Speech, tier: Tier, *, own: bool) -> Tune:
    """The tune of a tier, as `typed_tune` gives it. The model's `own` tier may hold settings."""
    points = labelled_points(tier)
    if points and all(is_bracketed(label) for _, label in points):
        return model.bracketed_tune(speech, " ".join(label for _, label in points))
    if tier.name == "IntEvent":
        return Tune(tobi_by_syllable(speech, _known_events(points)) or {}, "predicted")
    names = [name for _, text in points for name in _label_names(text) if name not in (BREAK, JOIN)]
    if not own and not _is_own(model, names):
        tones = tobi_by_syllable(speech, points)
        if tones is not None:
            report(_check_alphabet(model, names, in_tobi=True))
            report(_check_accents_are_stressed(speech, tones))
            return Tune(tones, "tobi")
    if own and not _is_own(model, names) and names and all(_tobi_tones(model, n) for n in names):
        return _tune_of_points(model, speech, tier.name, points, in_tobi=True)
    report(_check_alphabet(model, names, in_tobi=False))
    return _tune_of_points(model, speech, tier.name, points, in_tobi=False)


def given_tune(speech: Speech) -> Tune | None:
    """The tones that a user has given Festival as features of its words, if any."""
    tier = speech.utterance.tier(GIVEN_TONES_TIER)
    if tier is None:
        return None
    return Tune(tobi_by_syllable(speech, _known_events(labelled_points(tier))) or {}, "tobi")


def with_single_accents(
    model: Generator, speech: Speech, labels: Labels, *, drop: bool = False
) -> Labels:
    """The labels in order of time, with at most one accent on a syllable."""
    for index, given in labels.items():
        accents = [label for label in given if model.attachment(label) == "accent"]
        if len(accents) > 1 and model.one_accent_a_syllable:
            message = f"{speech.place(speech.syllables[index])} has the accents {listed(accents)}"
            if not drop:
                raise ProsodyError(f"{message}; keep one")
            note("extra-accent-dropped", f"{message}; kept the first")
            labels[index] = [accents[0], *(label for label in given if label not in accents)]
    return dict(sorted(labels.items()))


def _check_alphabet(model: Generator, names: Sequence[str], *, in_tobi: bool) -> list[Diagnostic]:
    """A note where labels were not read as a ToBI transcriber would expect."""
    if in_tobi and "%H" in names:
        text = "the ToBI tone %H was left out; a phrase starts as the model has it"
        return [Diagnostic("high-start-dropped", "note", text)]
    if not in_tobi and names and all(name in (*ACCENTS, *ENDINGS) for name in names):
        text = f"these labels were read as {model.name}'s own; for ToBI, write L-H% or H-H% for H%"
        return [Diagnostic("labels-not-tobi", "note", text)]
    return []


def _check_accents_are_stressed(speech: Speech, tones: Labels) -> list[Diagnostic]:
    """A point that a transcriber put at a late peak may lie past its syllable."""
    if stress_source(speech):  # the stress is our guess, and may be what is wrong
        return []
    found = []
    for index, given in tones.items():
        syllable = speech.syllables[index]
        stressed = speech.words[syllable.word].stressed
        if syllable.stress or not stressed.stress:
            continue
        for tone in given:
            if tone in ACCENTS:
                text = (
                    f"{tone} stands on the unstressed {speech.place(syllable)}; if it belongs to "
                    f"@{stressed.number}, move its point into that syllable"
                )
                spans = [(syllable.start, syllable.end)]
                found.append(Diagnostic("accent-on-unstressed", "note", text, spans))
    return found


def _label_names(text: str) -> list[str]:
    """The labels in a text. Commas part them, except a decimal comma, as in 1,06."""
    names = re.sub(r"(?<![\d.])(\d+),(\d+)(?![\d.])", r"\1.\2", " ".join(read_fields(text)[0]))
    return names.replace(",", " ").split()


def _own_labels(model: Generator, name: str) -> list[str]:
    """The model's labels that a name stands for; none if it is no label of the model's."""
    label = model.label(name)
    return label.split(",") if label else []


def _tobi_tones(model: Generator, name: str) -> Sequence[str]:
    """The ToBI tones that a typed name stands for. Tilt's letters do not count here."""
    if model.label(name) in (*ACCENTS, *ENDINGS):
        return _own_labels(model, name)
    return (read_tobi(name) or ()) if re.search("[HL][-*%]", name) else ()


def _is_own(model: Generator, names: Sequence[str]) -> bool:
    """Where an alphabet shares labels with ToBI, those alone are read as ToBI."""
    labels = [model.label(name) for name in names]
    shared = ACCENTS if model.label("L-L%") is None else (*ACCENTS, *ENDINGS)
    return all(labels) and not all(label in shared for label in labels)


def _is_tobi(model: Generator, names: Sequence[str]) -> bool:
    """Whether a typed tune is in ToBI. Refuses one that is in neither alphabet, or in both."""
    if not names or _is_own(model, names):
        return False
    for name in names:
        if not _own_labels(model, name) and not _tobi_tones(model, name) and name != "%H":
            raise ProsodyError(
                f"{_unknown_label_text(model, name)}, or ToBI's, such as H* and L-L%"
            )
    if own := [name for name in names if not _tobi_tones(model, name) and name != "%H"]:
        tobi = next(name for name in names if not _own_labels(model, name))
        raise ProsodyError(
            f"the tune mixes {model.name}'s {quoted(own[0])} with ToBI's {quoted(tobi)}; "
            "write all of it in one of them"
        )
    return True


def _unknown_label_text(model: Generator, label: str) -> str:
    return f"{model.name} has no label {quoted(label)}; it has: {listed(model.labels)}"


def _tobi_attachment(tone: str) -> str:
    return "end" if tone in ENDINGS else "accent"


def _syllable_of(found: Word | Syllable, attachment: str) -> Syllable:
    if isinstance(found, Syllable):
        return found
    ends = {"start": found.syllables[0], "end": found.syllables[-1]}
    return ends.get(attachment, found.stressed)


def _refuse_clashing_tones(speech: Speech, tones: Labels) -> None:
    """A syllable takes one accent, one phrase accent and one boundary tone."""
    for index, given in tones.items():
        for kind, mark in (("accents", "*"), ("edge tones", "-"), ("edge tones", "%")):
            rivals = [tone for tone in given if mark in tone]
            if len(rivals) > 1:
                place = speech.place(speech.syllables[index])
                raise ProsodyError(f"{place} has the {kind} {listed(rivals)}; keep one")


def _known_events(points: Sequence[Point]) -> list[Point]:
    """A voice's own name for an accent becomes H*, and `nil` is no event."""
    events = []
    for time, label in points:
        if label.strip() == "nil":
            continue
        if any(read_tobi(part) is None for part in label.split()):
            note(
                "event-not-tobi",
                f"Festival's event {quoted(label)} is not ToBI; it counts as a plain accent",
            )
            label = "H*"
        events.append(Point(time, label))
    return events


def _tune_of_points(
    model: Generator, speech: Speech, tier: str, points: Sequence[Point], *, in_tobi: bool
) -> Tune:
    """The tune in which each label belongs to the syllable at its point's time."""
    labels: Labels = {}
    times, end_times, unknown, breaks, joins = {}, {}, [], [], []
    for time, text in points:
        for name in _label_names(text):
            found = _tobi_tones(model, name) if in_tobi else _own_labels(model, name)
            if name == BREAK:
                breaks.append(speech.syllable_at(time, closing=True).word)
            elif name == JOIN:
                joins.append(speech.syllable_at(time, closing=True).word)
            elif not found:
                unknown.append((read_tobi(name) is not None, time, name))
            for label in found:
                attachment = _tobi_attachment(label) if in_tobi else model.attachment(label)
                syllable = _syllable_at(speech, time, attachment)
                labels.setdefault(syllable.index, []).append(label)
                if attachment == "accent":
                    times[syllable.index] = time
                elif attachment == "end":
                    end_times[syllable.word] = time
    if unknown:
        _, time, name = min(unknown)  # among ToBI labels, the one that is misspelt
        ignore = "" if tier.startswith(f"{model.name}-") else " or --tier tones=none"
        raise ProsodyError(
            f"tier {quoted(tier)} at {time:.3f} s: {_unknown_label_text(model, name)}; "
            f"correct it, write all of it in ToBI, or give --tune{ignore}"
        )
    if in_tobi:
        _refuse_clashing_tones(speech, labels)
        return Tune(dict(sorted(labels.items())), "tobi", breaks=breaks, joins=joins)
    return Tune(
        with_single_accents(model, speech, labels),
        "tier",
        times,
        breaks=breaks,
        joins=joins,
        end_times=end_times,
    )


def _syllable_at(speech: Speech, time: float, attachment: str) -> Syllable:
    """A label that opens a phrase may stand just before its boundary, as a closing one after."""
    syllable = speech.syllable_at(time, closing=attachment == "end")
    early = syllable.end - time < min(0.03, (syllable.end - syllable.start) / 4)
    if attachment == "start" and early and syllable is not speech.syllables[-1]:
        return speech.syllables[syllable.index + 1]
    return syllable
