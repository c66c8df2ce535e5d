"""Builds the set of a design: plans it whole, renders it, and writes its manifest and page."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from ..batch.record import (
    FolderOptions,
    recipe_of,
    recorded_folder,
)
from ..batch.workers import Workers
from ..core.backups import keeping_corrections
from ..core.contour import merge_spans, overlap, total_seconds, without_spans
from ..core.diagnostics import Diagnostic, collect_diagnostics, note, report, warn
from ..core.errors import ProsodyError, in_file, listed
from ..core.files import (
    PathLike,
    make_folder,
    read_text,
    readable,
    recording_reads,
    write_text,
    writing_to,
)
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import make_sound
from ..pipeline.outputs.write import protect_inputs
from ..structure.language import dictionary_files
from .comparison import compare_for_duplicates, compare_steps
from .design import Design, Item, design_text, is_same_design, open_item, with_found_structure
from .exports import Row, manifest_rows, manifest_text, praat_experiment_text
from .measurement import MeasuredStimulus
from .methods import methods_paragraph
from .page import Section, page_html
from .planning import Planner
from .rendering import EXTENSIONS, Renderer, unpadded_length
from .stimulus import Plan, Stimulus, merge_warnings

_DESIGN_FILE = "design.toml"
_SUMMARY_FILES = ("manifest.csv", "identification.ExperimentMFC", "index.html")
_DURATION_FACTORS = ("duration", "duration_from", "pause")  # whose steps keep their own lengths
_LOCAL_DOUBTS = ("creak", "no-pitch", "octave-leap")  # codes whose spans hold all that is in doubt
_MIN_DOUBTFUL_S = 0.03  # of such spans, that matter to a stimulus
_MAX_REPORTED_RECORDINGS = 5  # whose steps are told on the command line
_MAX_UNREMARKED_DB = 0.5  # by which padding may make the speech louder, with no note


def build_set(
    design: Design, folder: PathLike, workers: Workers, options: FolderOptions
) -> list[Row]:
    """Make a set, and return the rows of its manifest.

    Every stimulus is planned first, so that a wrong design writes nothing.
    """
    sound_options = SoundOptions(design.engine, design.voice, design.phone_map, design.voicing)
    named = list(zip(design.recording, _recording_names(design.recording)))
    plans = list(workers.values(partial(_plan, design, sound_options, folder), named, "planning"))
    design = replace(design, recording=[plan.item for plan in plans])
    stimuli = [stimulus for plan in plans for stimulus in plan.stimuli]

    rate = design.rate or min(plan.rate for plan in plans)
    if any(plan.rate != rate for plan in plans):
        note("resampled", f"resampled to {rate} Hz, so that the set has one rate")
    bits = max(plan.bits for plan in plans)
    lengths = [unpadded_length(stimulus, sound_options) for stimulus in stimuli]
    length = None if _keeps_own_lengths(design, stimuli) else max(lengths)
    if length is not None:
        report(check_padding(lengths))
    padded = length is not None and min(lengths) < length - 0.001

    files = _files_read(design, plans)
    _refuse_overwriting_inputs(folder, stimuli, sound_options, files)
    text = _design_text_for(folder, design, resume=options.resume)
    recipe = recipe_of(folder, command="stimuli", design=text, files=files)
    summary_paths = [os.path.join(folder, name) for name in _SUMMARY_FILES]
    design_path = os.path.join(folder, _DESIGN_FILE)
    with (
        recorded_folder(folder, recipe, options) as record,
        keeping_corrections([design_path, *summary_paths]),
    ):
        for path in summary_paths:  # an unfinished set must not look finished
            with writing_to(path):
                Path(path).unlink(missing_ok=True)
        write_text(design_path, text)
        _write_aligned_labels(plans, resume=options.resume)

        progress = {stimulus.name: record.progress(stimulus.name) for stimulus in stimuli}
        renderer = Renderer(design, sound_options, os.fspath(folder), rate, bits, length, progress)
        sounds = []
        for rendered, stimulus in zip(renderer.render(plans, workers), stimuli):
            record.add(stimulus.name, rendered.receipt)
            stimulus.warnings += rendered.warnings
            sounds.append(
                MeasuredStimulus(stimulus, rendered.measurement, rendered.frames, rendered.checksum)
            )
        sections = _compare(plans, sounds, sound_options)

        rows = manifest_rows(sounds)
        methods = methods_paragraph(design, plans, rows, rate, padded=padded)
        summaries = (
            manifest_text(rows),
            praat_experiment_text([stimulus.name for stimulus in stimuli], design.responses),
            page_html(methods, sound_options, sections),
        )
        for path, content in zip(summary_paths, summaries):
            write_text(path, content)
    report([*_step_notes(sections), *merge_warnings(stimuli), *check_foreign_files(folder, rows)])
    return rows


# Planning


def _recording_names(items: Sequence[Item]) -> list[str]:
    """A distinct stem for each recording that is safe in a file name, a link and a spreadsheet."""
    names: list[str] = []
    for item in items:
        safe = re.sub(r"[^\w-]+", "_", readable(Path(item.labels).stem))
        name = stem = safe.strip("_-")[:80] or "item"
        while name.lower() in map(str.lower, names):
            name = f"{stem}-{len(names) + 1}" if name == stem else f"{name}x"
        names.append(name)
    return names


def _plan(
    design: Design, sound_options: SoundOptions, folder: PathLike, named: tuple[Item, str]
) -> Plan:
    """Plan one recording. A warning about it goes with each of its stimuli, a note on the page."""
    item, name = named
    with collect_diagnostics() as diagnostics, recording_reads() as files_read:
        plan = _plan_stimuli(design, sound_options, folder, item, name)
    diagnostics = [_as_it_matters(each, plan.stimuli) for each in diagnostics]
    report(each for each in diagnostics if each.severity == "note")
    files = (item.labels, plan.item.labels, plan.item.audio, plan.item.morph)
    diagnostics = [_without_folders(each, files) for each in diagnostics]
    warnings = [each for each in diagnostics if each.severity == "warning"]
    for stimulus in plan.stimuli:
        stimulus.warnings = warnings + stimulus.warnings
    notes = [each for each in diagnostics if each.severity == "note"]
    return plan._replace(notes=notes, files_read=list(files_read))


def _as_it_matters(diagnostic: Diagnostic, stimuli: Sequence[Stimulus]) -> Diagnostic:
    """A doubt about some of a recording's F0 is only a note, if no stimulus depends on that F0."""
    if diagnostic.code not in _LOCAL_DOUBTS or diagnostic.severity != "warning":
        return diagnostic
    for stimulus in stimuli:
        treatment, spans = stimulus.result.carrier.treatment, merge_spans(diagnostic.spans)
        if treatment.zones is not None:
            spans = overlap(spans, treatment.zones)
        if total_seconds(without_spans(spans, treatment.revoiced)) >= _MIN_DOUBTFUL_S:
            return diagnostic
    return diagnostic._replace(severity="note")


def _without_folders(diagnostic: Diagnostic, files: Sequence[str | None]) -> Diagnostic:
    """Name files without their folder, so that the page and manifest are the same from any."""
    text = diagnostic.text
    for file in filter(None, files):
        stem = os.path.splitext(file)[0]
        text = text.replace(stem, os.path.basename(stem))
    return diagnostic._replace(text=readable(text))


def _plan_stimuli(
    design: Design, sound_options: SoundOptions, folder: PathLike, item: Item, name: str
) -> Plan:
    source = open_item(design, item, name, folder)
    planner = Planner(design, source, name, sound_options)
    stimuli, recording = planner.stimuli(), planner.recording
    if recording and sound_options.needs_recording:
        rate, bits = recording.rate, recording.waveform.bits
    else:  # this also shows, before anything is written, that MBROLA can speak these phones
        first = stimuli[0].result
        rate, bits = make_sound(first.utterance, first.carrier, sound_options).rate, 16
    has_model = any(stimulus.result.model for stimulus in stimuli)
    item = with_found_structure(source.item, source.utterance, recording, has_model=has_model)
    dimensions, shaping = planner.dimensions(), planner.shaping()
    if recording:
        recording.release()
    return Plan(stimuli, dimensions, shaping, rate, bits, item, source.new_labels)


def _keeps_own_lengths(design: Design, stimuli: Sequence[Stimulus]) -> bool:
    """Whether the sounds are not padded to one length, as when duration is what differs."""
    is_drawn = any(key.endswith("random_duration") for s in stimuli for key in s.drawn)
    is_varied = any(key.endswith(_DURATION_FACTORS) for s in stimuli for key in s.levels)
    return design.own_lengths or is_drawn or is_varied


def check_padding(lengths: Sequence[float]) -> list[Diagnostic]:
    """A note if padding sounds of these lengths makes the speech of the shortest louder."""
    louder_db = 10 * math.log10(max(lengths) / max(min(lengths), 1e-3))
    if louder_db <= _MAX_UNREMARKED_DB:
        return []
    text = (
        "shorter sounds were padded to one length, so at equal RMS their speech is up to "
        f"{louder_db:.1f} dB louder; --own-lengths avoids that"
    )
    return [Diagnostic("padded", "note", text)]


# The folder


def _refuse_overwriting_inputs(
    folder: PathLike, stimuli: Sequence[Stimulus], sound_options: SoundOptions, files: Sequence[str]
) -> None:
    names = [stimulus.name + extension for stimulus in stimuli for extension in EXTENSIONS]
    paths = [Path(folder, name) for name in (*names, *_SUMMARY_FILES)]
    results = [stimulus.result for stimulus in stimuli]
    protect_inputs(paths, results, sound_options, files)


def _design_text_for(folder: PathLike, design: Design, *, resume: bool) -> str:
    """The text of the set's design.toml. Refuses to replace the user's own, or to resume another.

    A resumed set keeps the text that it has, since its recipe holds that text, and the same design
    can be laid out in several ways.
    """
    text, path = design_text(design, folder), Path(folder, _DESIGN_FILE)
    if not path.is_file():
        return text
    with in_file(folder):
        earlier = read_text(path)
        if "made_with" not in earlier:
            raise ProsodyError("holds a design.toml of your own; name another folder for the set")
        if resume and not is_same_design(earlier, text):
            raise ProsodyError("holds a set of another design; use --force alone")
    return earlier if resume else text


def _write_aligned_labels(plans: Sequence[Plan], *, resume: bool) -> None:
    """A resumed set leaves those in place that are there, since they may have been corrected."""
    for plan in plans:
        if plan.new_labels is None:
            continue
        path = plan.item.labels
        if not (resume and os.path.isfile(path)):
            make_folder(os.path.dirname(path))
            with keeping_corrections([path], always=True):
                write_text(path, plan.new_labels)
        elif read_text(path) != plan.new_labels:
            warn(
                "correction-unused",
                f"{path} was changed since, and stays, but these sounds are not made from it; "
                f"for that, run `prosodyio stimuli` on the set's {_DESIGN_FILE} with --force",
            )
        note(
            "check-labels",
            f"check the labels in {os.path.dirname(path)}; design.toml makes the set from them",
        )


def _files_read(design: Design, plans: Sequence[Plan]) -> list[str]:
    """Every file that the set draws on. Some are read only once in a process, or only to render."""
    files = [design.voice, design.phone_map]
    for plan in plans:
        files += [*plan.files_read, *dictionary_files(plan.item.language)]
    return sorted({os.path.abspath(path) for path in files if path and os.path.isfile(path)})


# The finished set


def _compare(
    plans: Sequence[Plan], sounds: Sequence[MeasuredStimulus], options: SoundOptions
) -> list[Section]:
    """Compare the finished sounds with one another, which may add to their warnings."""
    compare_for_duplicates(sounds, options, plans[0].rate)
    sections, remaining = [], iter(sounds)
    for plan in plans:
        own = list(islice(remaining, len(plan.stimuli)))
        sections.append(Section(own, compare_steps(plan.dimensions, own), plan.notes))
    return sections


def _step_notes(sections: Sequence[Section]) -> list[Diagnostic]:
    """The measured steps of the first few recordings, each after its recording's name."""
    shown = sections[:_MAX_REPORTED_RECORDINGS]
    notes = [step.about(section.recording) for section in shown for step in section.steps]
    if len(sections) > len(shown):
        text = "the page has the measured steps of the other recordings"
        notes.append(Diagnostic("more-on-page", "note", text))
    return notes


def check_foreign_files(folder: PathLike, rows: Sequence[Row]) -> list[Diagnostic]:
    """A note on the sounds in the folder that are not in the manifest."""
    foreign = {path.name for path in Path(folder).glob("*.wav")} - {row["file"] for row in rows}
    if not foreign:
        return []
    text = f"the folder also holds sounds that are not of this set: {listed(sorted(foreign), 5)}"
    return [Diagnostic("foreign-files", "note", text)]
