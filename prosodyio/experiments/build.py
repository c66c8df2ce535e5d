"""Builds the set of a design: plans it whole, renders it, and writes its manifest and page."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..batch.recipe import Recipe, recipe_of
from ..batch.record import FolderOptions, Receipt, keeping_changed, recorded_folder, set_aside
from ..batch.workers import Workers
from ..core.diagnostics import collect_diagnostics, note, report, warn
from ..core.errors import ProsodyError, in_file, listed
from ..core.files import PathLike, make_folder, read_text, readable, write_text, writing_to
from ..pipeline.inputs.labels import file_of
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS, LABEL_EXTENSIONS, sidecars
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import make_sound
from ..pipeline.outputs.write import protect_inputs
from ..structure.language import dictionary_files
from . import praat_mfc
from .design import Design, Item, design_text
from .duplicates import twins
from .manifest import Row, manifest_rows, manifest_text
from .methods import methods
from .page import Section, page, warnings_of
from .planning import Planner
from .praat_mfc import RESPONSES, experiment_text
from .rendering import EXTENSIONS, Renderer, own_length
from .sources import labelled, with_findings
from .steps import Sound, compare_steps
from .stimulus import Plan, Stimulus

_SUMMARIES = ("manifest.csv", praat_mfc.NAME, "index.html")
_TIMED = ("duration", "duration_from")  # factors whose steps keep their own lengths
_MOST_SAID = 5  # recordings whose steps are told on the command line
_SUMMARY_ITEM = "manifest and page"  # no stimulus has a space in its name


def build_set(
    design: Design, folder: PathLike, workers: Workers, options: FolderOptions
) -> list[Row]:
    """Plan every stimulus, so that a wrong design writes nothing; then make and check each."""
    sound = SoundOptions(design.engine, design.voice, design.phone_map, design.voicing)
    named = list(zip(design.recording, _names(design.recording)))
    plans = list(workers.values(partial(_plan, design, sound, folder), named, "planning"))
    design = replace(design, recording=[plan.item for plan in plans])
    rate = design.rate or min(plan.rate for plan in plans)
    if any(plan.rate != rate for plan in plans):
        note("resampled", f"resampled to {rate} Hz, so that the set has one rate")
    groups = [plan.stimuli for plan in plans]
    everything = [stimulus for group in groups for stimulus in group]
    length, text = _common_length(design, everything, sound), design_text(design, folder)
    _protect(folder, design, everything, sound)
    _check_design(folder, text if options.resume else None)
    with recorded_folder(folder, _recipe(folder, design, text, groups), options) as record:
        record.is_done(_SUMMARY_ITEM)  # they are always made anew, but a user's changes are kept
        for name in _SUMMARIES:  # an unfinished set must not look finished
            with writing_to(Path(folder, name)):
                Path(folder, name).unlink(missing_ok=True)
        _write_design(Path(folder, "design.toml"), text, design)
        _write_labels(plans)
        done = frozenset(s.name for s in everything if record.is_done(s.name))
        bits = max(plan.bits for plan in plans)
        renderer = Renderer(design, sound, os.fspath(folder), rate, bits, length, done)
        sounds = []
        for rendered, stimulus in zip(renderer.render(groups, workers), everything):
            record.add(stimulus.name, rendered.receipt)
            sounds.append(Sound(stimulus, rendered.measurement, rendered.trace))
            stimulus.warnings += rendered.warnings
        padded = length is not None and any(
            own_length(s, sound) < length - 0.001 for s in everything
        )
        sections = _compared(plans, sounds, sound)
        rows = manifest_rows(everything, [each.measurement for each in sounds])
        names = [stimulus.name for stimulus in everything]
        texts = (
            manifest_text(rows),
            experiment_text(names, design.responses or RESPONSES),
            page(methods(design, plans, rows, rate, padded=padded), sound, sections),
        )
        for name, content in zip(_SUMMARIES, texts):
            write_text(Path(folder, name), content)
        record.add(_SUMMARY_ITEM, Receipt.of("", [os.path.join(folder, n) for n in _SUMMARIES]))
    _say_findings(sections)
    if strays := {path.name for path in Path(folder).glob("*.wav")} - {row["file"] for row in rows}:
        note(
            "foreign-files",
            f"the folder also holds sounds that are not of this set: {listed(sorted(strays), 5)}",
        )
    return rows


def _plan(design: Design, sound: SoundOptions, folder: PathLike, named: tuple[Item, str]) -> Plan:
    """A warning about a recording goes with each of its stimuli, and a note onto the page."""
    with collect_diagnostics() as messages:
        plan = _plan_recording(design, sound, folder, *named)
    report(each for each in messages if each.severity == "note")
    warnings = [each.text for each in messages if each.severity == "warning"]
    notes = [each.text for each in messages if each.severity == "note"]
    # The page and the manifest name the recording, and are the same from any folder.
    files = (named[0].labels, plan.item.labels, plan.item.audio, plan.item.morph)
    for stimulus in plan.stimuli:
        stimulus.warnings[:0] = _without_folders(warnings, files)
    return plan._replace(notes=_without_folders(notes, files))


def _without_folders(messages: Sequence[str], files: Sequence[str | None]) -> list[str]:
    for file in filter(None, files):
        stem = os.path.splitext(file)[0]
        messages = [text.replace(stem, os.path.basename(stem)) for text in messages]
    return [readable(text) for text in messages]


def _plan_recording(
    design: Design, sound: SoundOptions, folder: PathLike, item: Item, name: str
) -> Plan:
    source = labelled(design, item, name, folder)
    planner = Planner(design, source, name, sound)
    group, recording = planner.stimuli(), planner.recording
    if recording and sound.needs_recording:
        rate, bits = recording.rate, recording.waveform.bits
    else:  # this also shows, before anything is written, that MBROLA can speak these phones
        first = group[0].result
        rate, bits = make_sound(first.utterance, first.carrier, sound).rate, 16
    item = with_findings(planner.item, planner.utterance, recording)
    plan = Plan(group, planner.dimensions(), planner.shaping(), rate, bits, item, source.content)
    if recording:
        recording.release()
    return plan


def _morph_files(design: Design) -> list[str]:
    """The goals of morphs, and the files of the same name that give their labels or F0."""
    goals = [item.morph for item in design.recording if item.morph]
    beside = (sidecars(goal, (*AUDIO_EXTENSIONS, *LABEL_EXTENSIONS)) for goal in goals)
    return goals + [path for paths in beside for path in paths]


def _protect(
    folder: PathLike, design: Design, everything: Sequence[Stimulus], sound: SoundOptions
) -> None:
    names = [s.name + extension for s in everything for extension in EXTENSIONS]
    paths = [Path(folder, name) for name in (*names, *_SUMMARIES)]
    protect_inputs(paths, [s.result for s in everything], sound, _morph_files(design))


def _check_design(folder: PathLike, resumed: str | None) -> None:
    """Refuse to write over the user's own design, or to resume another design."""
    earlier = Path(folder, "design.toml")
    with in_file(folder):
        if earlier.is_file() and "made_with" not in read_text(earlier):
            raise ProsodyError("holds a design.toml of your own; name another folder for the set")
        if earlier.is_file() and resumed and read_text(earlier) != resumed:
            raise ProsodyError("holds a set of another design; use --force alone")


def _write_design(path: Path, text: str, design: Design) -> None:
    """A design that is this run's own input may hold the user's comments, so it is kept."""
    if design.path and path.is_file() and path.samefile(design.path) and read_text(path) != text:
        set_aside(str(path))
    write_text(path, text)


def _write_labels(plans: Sequence[Plan]) -> None:
    """Write the labels that were aligned."""
    for plan in plans:
        if plan.new_labels is not None:
            path = plan.item.labels
            make_folder(os.path.dirname(path))
            with keeping_changed([path]):
                write_text(path, plan.new_labels)
            note(
                "check-labels",
                f"check the labels in {os.path.dirname(path)}; design.toml makes the set from them",
            )


def _recipe(
    folder: PathLike, design: Design, text: str, groups: Sequence[Sequence[Stimulus]]
) -> Recipe:
    """The design, and the content of every file that it draws on."""
    files = [design.voice, design.phone_map, *_morph_files(design)]
    for group in groups:
        utterance, recording = group[0].result.utterance, group[0].result.carrier.recording
        files += [file_of(utterance), utterance.phone_set, utterance.language]
        files += dictionary_files(utterance.language)
        files += recording.inputs if recording else []
        files += [path for stimulus in group for path in stimulus.result.inputs]
    used = dict.fromkeys(os.path.abspath(path) for path in files if path and os.path.isfile(path))
    return recipe_of(folder, command="stimuli", design=text, files=list(used))


def _compared(
    plans: Sequence[Plan], sounds: Sequence[Sound], options: SoundOptions
) -> list[Section]:
    """Compare the finished sounds with one another, which may add to their warnings."""
    stimuli, traces = [sound.stimulus for sound in sounds], [sound.trace for sound in sounds]
    for stimulus, warning in twins(stimuli, traces, options, plans[0].rate):
        stimulus.warnings.append(warning)
    sections, remaining = [], iter(sounds)
    for plan in plans:
        own = [next(remaining) for _ in plan.stimuli]
        sections.append(Section(own, list(compare_steps(plan, own)), plan.notes))
    return sections


def _say_findings(sections: Sequence[Section]) -> None:
    for section in sections[:_MOST_SAID]:
        for finding in section.findings:
            note("measured-steps", f"{section.sounds[0].stimulus.recording}: {finding}")
    if len(sections) > _MOST_SAID:
        note("more-on-page", "the page has the measured steps of the other recordings")
    for warning in warnings_of(sections):
        warn("stimulus-warning", f"{warning}")


def _names(items: Sequence[Item]) -> list[str]:
    """A stem for each recording that is safe in a file name, a link and a spreadsheet."""
    names: list[str] = []
    for item in items:
        stem = name = (
            re.sub(r"[^\w-]+", "_", readable(Path(item.labels).stem)).strip("_-")[:80] or "item"
        )
        while name.lower() in map(str.lower, names):
            name = f"{stem}-{len(names) + 1}" if name == stem else f"{name}x"
        names.append(name)
    return names


def _common_length(
    design: Design, everything: Sequence[Stimulus], sound_options: SoundOptions
) -> float | None:
    """The length of the longest, unless each keeps its own."""
    drawn = any(key.endswith("random_duration") for s in everything for key in s.drawn)
    if (
        design.own_lengths
        or drawn
        or any(key.endswith(_TIMED) for s in everything for key in s.levels)
    ):
        return None
    lengths = [own_length(stimulus, sound_options) for stimulus in everything]
    louder = 10 * math.log10(max(lengths) / max(min(lengths), 1e-3))
    if louder > 0.5:
        note(
            "padded",
            "shorter sounds were padded to one length, so at equal RMS their speech is up to "
            f"{louder:.1f} dB louder; --own-lengths avoids that",
        )
    return max(lengths)
