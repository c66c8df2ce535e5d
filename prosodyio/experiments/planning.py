"""Crosses the factors, and works out every stimulus's contour before any file is written.

A cell is one combination of levels. Its contour starts from a model's, from a given pitch file or
from the speaker's own F0. Any morph and the edits are then applied to that.
"""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import check_f0, merge_spans
from ..core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.limits import MAX_STIMULI
from ..core.tiers import labelled_points
from ..edits.parse import Edit, edit_keys, variables_in
from ..edits.pitch import match_register, morph
from ..edits.places import FADE_S
from ..models import get_model
from ..models.config.settings import split_key
from ..models.config.tune_syntax import is_bracketed, split_item, tune_items, with_label
from ..pipeline.edit import Edited, Editor
from ..pipeline.generate import choose_model, effective_parameters, run_model
from ..pipeline.inputs.recordings import open_recording
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS, sidecar
from ..pipeline.model_tiers import models_in
from ..pipeline.options import ModelOptions, SoundOptions
from ..pipeline.outputs.sound import check_revoiced
from ..pipeline.result import Result, reshaped, with_treatment
from ..pipeline.transplant import on_given_pitch, on_own_pitch
from .design import Design, OpenItem
from .factors import DONOR_EDITS, SPECIAL_FACTORS, Factor, group_factors, parse_factor
from .stimulus import Dimension, Stimulus, all_revoiced, all_zones

_FILE_FACTORS = ("speaker", "tune", "definitions", *DONOR_EDITS)  # whose levels may be paths
_EDIT_REACH_S = 0.15  # beyond its place, within which an edit with no `fade` may change the sound
_ACCENT_REACH_S = 0.25  # after its place, within which a model's accent may
_LATE_PEAK_S = 0.12  # after its word, within which an accent may still peak
_UNMET_EDIT_CODES = ("peak-outside-place", "peak-becomes-valley")  # notes that may spoil a step

Cell = dict[str, str]  # the level of each factor, under its key

_ONLY_LABEL = "with no --tune, the label that varies is the only one; give the others in --tune"


class _Reach(NamedTuple):
    """A stretch that a factor may change, in the recording's seconds, and its name in a warning."""

    start: float
    end: float
    title: str


class Planner:
    """Plans the stimuli of one recording.

    Call `stimuli` first: `dimensions` and `shaping` draw on the runs of the models that it makes.
    """

    def __init__(
        self, design: Design, source: OpenItem, name: str, sound_options: SoundOptions
    ) -> None:
        self.design, self.item, self.utterance = design, source.item, source.utterance
        self.name, self.sound_options = name, sound_options
        self.audio_options = design.audio_options(self.item)
        self.settings = {**design.set, **self.item.set}

        declared = get_model(design.model).declared if design.model else {}
        self.factors = [
            parse_factor(key, steps, of_a_model=split_key(key)[1] in declared)
            for key, steps in {**design.vary, **self.item.vary}.items()
        ]
        report(check_set_and_varied(self.factors, self.settings))
        self.groups = group_factors(self.factors, design.groups)

        self._audio = self.item.audio or sidecar(self.item.labels, AUDIO_EXTENSIONS)
        if self._audio is None and sound_options.needs_recording:
            with in_file(self.item.labels):
                raise ProsodyError(
                    "has no recording; give --audio, an MBROLA --voice, or --engine hum"
                )
        self.recording: AnalyzedRecording | None = None
        if self.item.audio or sound_options.needs_recording:
            self.recording = self._open_recording(source.recording)
        self._editor = Editor(self.utterance, self.recording, self.audio_options)

        self._shared_diagnostics: list[Diagnostic] = []  # of the recording, not of one stimulus
        self._model_runs: dict[object, ModelOptions] = {}  # one for each model, tune and speaker
        self._label_times: dict[str, list[float]] = {}  # where the models put each of their labels

    def _open_recording(self, opened: AnalyzedRecording | None = None) -> AnalyzedRecording:
        """Open the recording, unless it is `opened` already, and report what limits its use."""
        options = self.sound_options
        with collect_diagnostics() as diagnostics:
            recording = opened or open_recording(self.utterance, self._audio, self.audio_options)
            if options.needs_recording:
                report(recording.check_unlabelled_voice(by_labels=options.voicing == "both"))
            if recording.choice.keeps_others:
                note("channels-dropped", "a stimulus is mono, so the other channels were left out")
        report(each.about(self.utterance.name) for each in diagnostics)
        return recording

    # The contours that do not come from a model. Each is worked out once, when a cell needs it.

    @contextmanager
    def _for_all_stimuli(self) -> Iterator[None]:
        """What the block reports is about the recording, and not the stimulus that needed it."""
        with collect_diagnostics() as diagnostics:
            yield
        self._shared_diagnostics += diagnostics

    @contextmanager
    def _notes_for_all_stimuli(self) -> Iterator[None]:
        """The block's notes are about the recording, unless they say that a step went amiss."""
        with collect_diagnostics() as diagnostics:
            yield
        for each in diagnostics:
            if each.severity == "note" and each.code not in _UNMET_EDIT_CODES:
                self._shared_diagnostics.append(each)
            else:
                report([each])

    @cached_property
    def _own_editor(self) -> Editor:
        """An editor that knows the speaker's own F0. Even for a hum, it opens the recording."""
        source = self.utterance.source
        if self.recording or not self._audio or (source and source.format == "pho"):
            return self._editor
        with self._for_all_stimuli():
            return Editor(self.utterance, self._open_recording(), self.audio_options)

    @cached_property
    def _own_f0(self) -> Result:
        with self._for_all_stimuli():
            return self._own_editor.own()

    @cached_property
    def _smoothed_f0(self) -> Result:
        """The utterance on its own pitch without the fine detail, as a morph starts from it."""
        recording = self._own_editor.recording
        if recording is None:
            return self._own_f0
        with self._for_all_stimuli():
            return on_own_pitch(self.utterance, recording.pitch, recording)

    @cached_property
    def _given_f0(self) -> Result:
        assert self.item.pitch
        with self._for_all_stimuli():
            return on_given_pitch(
                self.utterance, self.item.pitch, self.recording, self.audio_options
            )

    # The stimuli

    def stimuli(self) -> list[Stimulus]:
        """Every crossing of the factors, and then the control."""
        sizes = [len(group[0].levels) for group in self.groups]
        count = math.prod(sizes)
        if count > MAX_STIMULI:
            raise UsageError(f"{count} stimuli pass the limit of {MAX_STIMULI}; take fewer steps")
        if self.item.morph and not any(factor.key == "morph" for factor in self.factors):
            raise UsageError("--morph needs steps; add --vary morph=0:1:5")
        digits = max(len(str(count)), 2)
        with in_file(self.utterance.name):
            planned = [
                self._plan_cell(f"{self.name}_{number:0{digits}d}", steps)
                for number, steps in enumerate(product(*map(range, sizes)), 1)
            ]
            self._shared_diagnostics += _separate_shared_notes(planned)
            if self.design.control:
                planned.append(self._plan_control(planned))
        if self.sound_options.needs_recording:
            report(check_revoiced(all_revoiced(planned), self.sound_options))
        report(self._shared_diagnostics)
        return planned

    def _plan_cell(self, name: str, steps: tuple[int, ...]) -> Stimulus:
        """The stimulus at these steps of the groups. Its `warnings` hold all that was reported."""
        levels = {f.key: f.levels[step] for group, step in zip(self.groups, steps) for f in group}
        cell = {factor.key: levels[factor.key] for factor in self.factors}  # in the user's order
        with collect_diagnostics() as diagnostics:
            options = self._options(cell)
            result, drawn = self._make_contour(cell, options)
        shown = {key: _shown_level(key, level) for key, level in cell.items()}
        window = self._peak_window(result, options)
        return Stimulus(name, self.name, shown, result, window, steps, drawn, warnings=diagnostics)

    def _plan_control(self, others: Sequence[Stimulus]) -> Stimulus:
        """The speaker's own F0, through all the resynthesis and re-voicing of the other stimuli."""
        zones, revoiced = all_zones(others), all_revoiced(others)
        own = self._smoothed_f0 if zones is None else self._own_f0
        result = self._own_editor.revoice_own(own, revoiced)
        result = with_treatment(result, zones=zones, stated=revoiced)
        window = self._peak_window(result, self._first_options())
        return Stimulus(f"{self.name}_control", self.name, {}, result, window, control=True)

    def _first_options(self) -> ModelOptions:
        """The options of the first cell, which stand for all where only the places matter."""
        return self._options({factor.key: factor.levels[0] for factor in self.factors})

    def _options(self, cell: Cell) -> ModelOptions:
        """The design's options, with the levels of a cell."""
        design, settings = self.design, dict(self.settings)
        tune = cell.get("tune", design.tune if self.item.tune is None else self.item.tune)
        for factor in self.factors:
            if factor.name == "label":
                model = choose_model(self.utterance, cell.get("model", design.model))
                if tune is None:
                    note("label-without-tune", _ONLY_LABEL)
                text = ModelOptions(tune=tune).tune_text or ""
                tune = with_label(model, text, factor.place, cell[factor.key])
            elif factor.name not in SPECIAL_FACTORS:
                settings[factor.key] = cell[factor.key]
        seed = _parse_number("seed", cell.get("seed", str(design.seed)), -(2**53), 2**53)
        models = next((factor.levels for factor in self.factors if factor.key == "model"), [])
        options = ModelOptions(
            cell.get("model", design.model),
            tune,
            cell.get("speaker", design.speaker),
            settings,
            int(seed),
            literal=design.compatibility(self.item).literal,
        ).with_edits_apart(models)
        return options.for_models(models)[models.index(cell["model"])] if models else options

    def _make_contour(self, cell: Cell, options: ModelOptions) -> Edited:
        """Choose the contour that a cell starts from, and apply its morph and edits."""
        has_tune = options.tune is not None
        wants_model = options.model or options.speaker or options.settings or has_tune
        editor, edits, is_own = self._editor, dict(options.edits or {}), False
        if self.item.pitch:
            options.refuse_beside_pitch()
            result = self._given_f0
        elif (edits or "morph" in cell) and not wants_model and not models_in(self.utterance):
            note("own-f0", "no model was named, so the stimuli start from the utterance's own F0")
            editor = self._own_editor
            only_durations = all(key.endswith("duration") for key in edits)
            compatibility = self.design.compatibility(self.item)
            smoothed = only_durations and compatibility.smoothed_duration_edits
            is_own = "morph" not in cell and not smoothed
            result = self._own_f0 if is_own else self._smoothed_f0
            if "morph" in cell:  # it states a pitch, also at its first step
                result = editor.revoice_own(result)
        else:
            self._refuse_wrong_scales(options)
            result = run_model(self.utterance, options, self.recording)
            self._remember_run(options, result)
            if edits.get("loudness") == "recording":
                context = result.carrier._replace(recording=self._own_editor.recording)
                result = replace(result, carrier=context)
        with self._notes_for_all_stimuli():
            if "morph" in cell:
                result = self._morph(result, editor, cell["morph"], edits.get("register") == "own")
                if not any(key.endswith("pitch_from") for key in edits):
                    edits.pop("register", None)
            return editor.edit(result, edits, options.seed, is_own=is_own)

    def _refuse_wrong_scales(self, options: ModelOptions) -> None:
        """Equal ratios of an excursion in Hz are not equal steps in pitch."""
        model = choose_model(self.utterance, options.model)
        for factor in self.factors:
            if factor.scale in ("st", "erb") and factor.key in options.settings:
                declared = model.parameter(factor.name)
                if declared.unit != "Hz" or declared.low <= 0:
                    units = listed((declared.unit, *declared.other_units))
                    raise UsageError(
                        f"{factor.name} is no frequency, so :{factor.scale} cannot space it; put "
                        f"a unit ({units}) on both ends instead, as in 2st:6st:5"
                    )

    def _morph(self, result: Result, editor: Editor, level: str, own_register: bool) -> Result:
        """The result moved towards the F0 of the goal, from not at all (0) to all the way (1)."""
        if self.item.morph is None:
            raise UsageError("the factor morph needs a goal; name its file with --morph")
        if result.carrier.timing:
            raise UsageError(
                "a morph needs fixed timing; leave out pauses=draw and measure=stretch"
            )
        goal = editor.donor(self.item.morph).pitch()
        if own_register:
            goal = match_register(goal, result.contour, editor.places.voice)
        scale = next(factor.scale for factor in self.factors if factor.key == "morph") or "st"
        contour = morph(result.contour, goal, _parse_number("morph", level, -1, 2), scale)
        check_f0(contour.times, contour.f0)
        return reshaped(result, contour)

    def _remember_run(self, options: ModelOptions, result: Result) -> None:
        """Keep what `shaping` and `dimensions` need of a model's run."""
        kind = result.model, options.tune, options.speaker
        self._model_runs.setdefault(kind, options)
        tier, timing = result.utterance.tier(f"{result.model}-tones"), result.carrier.timing
        if not tier or timing:  # with a new timing, the labels are not in the recording's times
            return
        for time, text in labelled_points(tier):
            for label in text.replace(",", " ").split():
                self._label_times.setdefault(label, []).append(time)

    # What the factors act on

    def shaping(self) -> dict[str, set[str]]:
        """Under each model's name, the parameters that have a part in these contours."""
        found: dict[str, set[str]] = {}
        for options in self._model_runs.values():
            known = found.setdefault(choose_model(self.utterance, options.model).name, set())
            known |= effective_parameters(self.utterance, options, self.recording, known)
        return found

    def dimensions(self) -> list[Dimension]:
        """Each group of factors, with the stretches that it names."""
        dimensions = []
        for group in self.groups:
            with collect_diagnostics():
                reaches = [self._reach(factor) for factor in group]
            spans = [span for reach in reaches for span in reach or ()]
            reach = (
                merge_spans([(span.start, span.end) for span in spans]) if all(reaches) else None
            )
            place = listed(dict.fromkeys(span.title for span in spans))
            dimensions.append(Dimension(tuple(factor.key for factor in group), reach, place))
        return dimensions

    def _reach(self, factor: Factor) -> list[_Reach]:
        """The stretches that a factor may change; with none, it may change everything.

        They are its places or, for a model's parameter, the words that bear the label it is about.
        """
        options, finder = self._first_options(), self._editor.places
        is_edit = factor.key in (options.edits or {})
        after = _EDIT_REACH_S if is_edit else _ACCENT_REACH_S
        if names := _places_of(factor, options):
            reaches = []
            for name in names:
                place, more = finder.find(name), self._longest_fade_s(name) - FADE_S
                more = more if is_edit else 0.0
                start, end = place.start - _EDIT_REACH_S - more, place.voice_end + after + more
                reaches.append(_Reach(start, end, place.title))
            return reaches
        if is_edit or not self._label_times or not finder.speech:
            return []
        model, reaches = choose_model(self.utterance, options.model), []
        for label, times in self._label_times.items():
            if not model.is_about(factor.name, label):
                continue
            closing = model.attachment(label) == "end"
            for time in set(times):
                word = finder.speech.words[finder.speech.syllable_at(time, closing=closing).word]
                name = f"{label} on {quoted(word.label or f'@{word.stressed.number}')}"
                reaches.append(_Reach(word.start - _EDIT_REACH_S, word.end + after, name))
        return sorted(reaches)

    def _longest_fade_s(self, place: str) -> float:
        """The `fade` that holds for a place; if it is varied, at its longest."""
        levels = {key: [str(value)] for key, value in self.settings.items()}
        levels |= {factor.key: factor.levels for factor in self.factors}
        given = levels.get(f"{place}:fade") or levels.get("fade") or []
        return max((Edit(place, "fade", level).amount.number for level in given), default=FADE_S)

    def _peak_window(self, result: Result, options: ModelOptions) -> tuple[float, float]:
        """Where a stimulus's peak is sought, in its own times.

        That is over the places that the factors name, else those of the tune or of the edits, else
        the whole utterance.
        """
        varied = [factor for factor in self.factors if factor.name not in ("duration", "pause")]
        names = [name for factor in varied for name in _places_of(factor, options)]
        tune = options.tune_text
        if not names and tune and not is_bracketed(tune):
            names = [split_item(item)[0] for item in tune_items(tune)]
        names = names or [factor.place for factor in self.factors if factor.place]
        edited = [split_key(key)[0] for key in options.edits or ()]
        names = names or [place for place in edited if place]
        with collect_diagnostics():
            places = [self._editor.places.find(n).moved(result.carrier.timing) for n in names]
        if not places:
            return result.utterance.start, result.utterance.end
        late = _LATE_PEAK_S if result.model else 0.0
        start, end = min(p.start for p in places), max(p.end for p in places) + late
        return start, min(end, result.utterance.end)


def check_set_and_varied(
    factors: Sequence[Factor], settings: Mapping[str, object]
) -> list[Diagnostic]:
    """A note on each edit that is both set and varied."""
    text = "is both set and varied; its levels replace the set value"
    keys = [factor.key for factor in factors if factor.key in edit_keys(settings)]
    return [Diagnostic("set-and-varied", "note", f"{key} {text}") for key in keys]


def _separate_shared_notes(stimuli: Sequence[Stimulus]) -> list[Diagnostic]:
    """Take out and return the notes that hold for every stimulus: they are about the recording.

    All else that planning reported becomes a warning of its stimulus. That includes a note that
    names a syllable, as in `@4`, since it says that the model could not do there as asked.
    """
    notes = [each for each in stimuli[0].warnings if each.severity == "note"]
    shared = {each.text for each in notes if "@" not in each.text}
    for stimulus in stimuli:
        shared &= {each.text for each in stimulus.warnings}
    for stimulus in stimuli:
        own = [each for each in stimulus.warnings if each.text not in shared]
        own.sort(key=lambda each: each.severity != "warning")
        stimulus.warnings = [each._replace(severity="warning") for each in own]
    return [each for each in notes if each.text in shared]


def _shown_level(key: str, level: str) -> str:
    """A file goes by its name alone, so that the manifest is the same from any folder."""
    return Path(level).name if key.endswith(_FILE_FACTORS) and os.path.isfile(level) else level


def _places_of(factor: Factor, options: ModelOptions) -> list[str]:
    """The place of a factor; for a variable, those of the targets that use it."""
    using = [
        split_key(key)[0]
        for key, value in (options.edits or {}).items()
        if split_key(key)[1] == "targets" and factor.key in variables_in(value)
    ]
    places = using or [factor.place]
    return places if all(places) else []


def _parse_number(key: str, text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise UsageError(
            f"{key} cannot be {quoted(text)}; it takes a number from {low:g} to {high:g}"
        )
    return value
