"""Crosses the factors, and works out every stimulus's contour before any file is written."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path

from ..audio.analyzed_recording import AnalyzedRecording
from ..core.contour import check_f0
from ..core.diagnostics import Diagnostic, collect_diagnostics, note, report
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import PathLike
from ..core.limits import MAX_STIMULI
from ..core.tiers import labelled_points
from ..edits.level import Treatment
from ..edits.parse import edit_keys, variables_in
from ..edits.pitch import morph
from ..models import get_model
from ..models.config.settings import split_key
from ..models.config.tune_syntax import is_bracketed, split_item, tune_items, with_label
from ..pipeline.edit import Edited, Editor, joined
from ..pipeline.generate import choose_model, run_model, shaping_parameters
from ..pipeline.inputs.recordings import open_recording
from ..pipeline.inputs.sidecars import AUDIO_EXTENSIONS, sidecar
from ..pipeline.model_tiers import models_in
from ..pipeline.options import ModelOptions, SoundOptions
from ..pipeline.result import Result, reshaped
from ..pipeline.transplant import in_own_register, on_given_pitch, on_own_pitch
from .design import Design
from .factors import CHOICES, OTHERS, Factor, in_groups, read_factor
from .sources import Labelled
from .stimulus import Dimension, Stimulus

_FILES = ("speaker", "tune", "definitions", "pitch_from", "duration_from")
# Seconds beyond its place in which an edit may change the sound, and after it a model's accent.
_EDIT_REACH, _ACCENT_REACH = 0.15, 0.25
_LATE_PEAK = 0.12  # seconds after its word in which an accent may still peak


class Planner:
    """The stimuli of one recording."""

    def __init__(
        self, design: Design, source: Labelled, name: str, sound_options: SoundOptions
    ) -> None:
        item = source.item
        self.design, self.item, self.name = design, item, name
        declared = get_model(design.model).declared if design.model else {}
        self.factors = [
            read_factor(key, steps, of_a_model=split_key(key)[1] in declared)
            for key, steps in {**design.vary, **item.vary}.items()
        ]
        for factor in self.factors:
            if factor.key in edit_keys({**design.set, **item.set}):
                note(
                    "set-and-varied",
                    f"{factor.key} is both set and varied; its levels replace the set value",
                )
        self.groups = in_groups(self.factors, design.groups)
        self.utterance = source.utterance
        self.audio_options = design.audio_options(item)
        self.recording: AnalyzedRecording | None = None
        audio = item.audio or sidecar(item.labels, AUDIO_EXTENSIONS)
        if audio is None and sound_options.needs_recording:
            with in_file(item.labels):
                raise ProsodyError(
                    "has no recording; give --audio, an MBROLA --voice, or --engine hum"
                )
        self._beside, self._sound_options = audio, sound_options
        if item.audio or sound_options.needs_recording:
            self.recording = self._open(audio, source.recording)
        self._editor = Editor(self.utterance, self.recording, self.audio_options)
        self._first_of_a_kind: dict[object, ModelOptions] = {}
        self._labelled: dict[str, list[float]] = {}
        self._notes: list[Diagnostic] = []
        self._of_stimulus: dict[str, list[Diagnostic]] = {}

    def _open(
        self, audio: PathLike | None, opened: AnalyzedRecording | None = None
    ) -> AnalyzedRecording:
        options = self._sound_options
        with collect_diagnostics() as notes:
            recording = opened or open_recording(self.utterance, audio, self.audio_options)
            if options.needs_recording:
                recording.say_what_keeps_its_pitch(by_labels=options.voicing == "both")
            if recording.choice.keeps_others:
                note("channels-dropped", "a stimulus is mono, so the other channels were left out")
        report(each.about(self.utterance.name) for each in notes)
        return recording

    @contextmanager
    def _for_all_stimuli(self) -> Iterator[None]:
        """What is worked out once is said of the recording, and not of one stimulus."""
        with collect_diagnostics() as notes:
            yield
        self._notes += notes

    @cached_property
    def _own_editor(self) -> Editor:
        """What needs the speaker's own F0 takes the recording beside the labels, even for a hum."""
        source = self.utterance.source
        if self.recording or not self._beside or (source and source.format == "pho"):
            return self._editor
        with self._for_all_stimuli():
            return Editor(self.utterance, self._open(self._beside), self.audio_options)

    @cached_property
    def _own(self) -> Result:
        with self._for_all_stimuli():
            return self._own_editor.own()

    @cached_property
    def _smoothed(self) -> Result:
        """The utterance on its own pitch without the fine detail, as a morph starts from it."""
        recording = self._own_editor.recording
        if recording is None:
            return self._own
        with self._for_all_stimuli():
            return on_own_pitch(self.utterance, recording.pitch, recording)

    @cached_property
    def _given(self) -> Result:
        assert self.item.pitch
        with self._for_all_stimuli():
            return on_given_pitch(
                self.utterance, self.item.pitch, self.recording, self.audio_options
            )

    def stimuli(self) -> list[Stimulus]:
        """Every crossing of the factors, and then the control."""
        sizes = [len(group[0].levels) for group in self.groups]
        count = math.prod(sizes)
        if count > MAX_STIMULI:
            raise UsageError(f"{count} stimuli pass the limit of {MAX_STIMULI}; take fewer steps")
        if self.item.morph and not any(factor.key == "morph" for factor in self.factors):
            raise UsageError("--morph needs steps; add --vary morph=0:1:5")
        with in_file(self.utterance.name):
            planned = [
                self._stimulus(f"{self.name}_{number:0{max(len(str(count)), 2)}d}", steps)
                for number, steps in enumerate(product(*map(range, sizes)), 1)
            ]
            self._sort_notes(planned)
            if self.design.control:
                planned.append(self._control(planned[0]))
        report(self._notes)
        return planned

    def _sort_notes(self, planned: list[Stimulus]) -> None:
        """A mere note that holds for every stimulus is the recording's. Any other is a warning."""
        reported = [self._of_stimulus[stimulus.name] for stimulus in planned]
        notes = [n for n in reported[0] if n.severity == "note" and "@" not in n.text]
        common = [n for n in notes if all(n in own for own in reported)]
        self._notes += common
        for stimulus, own in zip(planned, reported):
            warnings_first = sorted(own, key=lambda each: each.severity != "warning")
            stimulus.warnings = [each.text for each in warnings_first if each not in common]

    def _stimulus(self, name: str, steps: tuple[int, ...]) -> Stimulus:
        levels = {f.key: f.levels[step] for group, step in zip(self.groups, steps) for f in group}
        cell = {factor.key: levels[factor.key] for factor in self.factors}
        with collect_diagnostics() as notes:
            options = self._options(cell)
            result, drawn = self._cell(cell, options)
        # A file goes by its name, so that the manifest is the same from any folder.
        shown = {
            key: Path(level).name if key.endswith(_FILES) and os.path.isfile(level) else level
            for key, level in cell.items()
        }
        window = self._window(result, options)
        self._of_stimulus[name] = notes
        return Stimulus(name, self.name, shown, result, window, steps, drawn)

    def _control(self, first: Stimulus) -> Stimulus:
        """The speaker's own F0, through the same resynthesis as the other stimuli."""
        result, zones = self._smoothed, first.result.carrier.treatment.zones
        if zones is not None:
            context = self._own.carrier._replace(treatment=Treatment(zones))
            result = replace(self._own, carrier=context)
        window = self._window(result, self._options({}))
        return Stimulus(f"{self.name}_control", self.name, {}, result, window, control=True)

    def _options(self, cell: dict[str, str]) -> ModelOptions:
        """The options of a cell; the control has no levels, and takes the first for its window."""
        design, settings = self.design, {**self.design.set, **self.item.set}
        cell = cell or {factor.key: factor.levels[0] for factor in self.factors}
        tune = cell.get("tune", design.tune if self.item.tune is None else self.item.tune)
        for factor in self.factors:
            if factor.name == "label":
                model = choose_model(self.utterance, cell.get("model", design.model))
                text = ModelOptions(tune=tune).tune_text or ""
                tune = with_label(model, text, factor.place, cell[factor.key])
            elif factor.name not in (*CHOICES, *OTHERS):
                settings[factor.key] = cell[factor.key]
        seed = _number("seed", cell.get("seed", str(design.seed)), -(2**53), 2**53)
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

    def _cell(self, cell: dict[str, str], options: ModelOptions) -> Edited:
        asked = options.model or options.speaker or options.settings or options.tune is not None
        editor, edits, is_own = self._editor, dict(options.edits or {}), False
        if self.item.pitch:
            options.refuse_beside_pitch()
            result = self._given
        elif (edits or "morph" in cell) and not asked and not models_in(self.utterance):
            note("own-f0", "no model was named, so the stimuli start from the utterance's own F0")
            editor = self._own_editor
            only_durations = all(key.endswith("duration") for key in edits)
            compatibility = self.design.compatibility(self.item)
            smoothed = only_durations and compatibility.smoothed_duration_edits
            is_own = "morph" not in cell and not smoothed
            result = self._own if is_own else self._smoothed
        else:
            self._check_scales(options)
            result = run_model(self.utterance, options, self.recording)
            self._remember(options, result)
            if edits.get("loudness") == "recording":
                result = replace(
                    result, carrier=result.carrier._replace(recording=self._own_editor.recording)
                )
        if "morph" in cell:
            result = self._morphed(result, editor, cell["morph"], edits.get("register") == "own")
            if not any(key.endswith("pitch_from") for key in edits):
                edits.pop("register", None)
        return editor.edit(result, edits, options.seed, is_own=is_own)

    def _morphed(self, result: Result, editor: Editor, level: str, own_register: bool) -> Result:
        if self.item.morph is None:
            raise UsageError("the factor morph needs a goal; name its file with --morph")
        if result.carrier.timing:
            raise UsageError(
                "a morph needs fixed timing; leave out pauses=draw and measure=stretch"
            )
        goal = editor.donor(self.item.morph).pitch()
        if own_register:
            goal = in_own_register(goal, result.contour, editor.scene.heard)
        scale = next(factor.scale for factor in self.factors if factor.key == "morph") or "st"
        contour = morph(result.contour, goal, _number("morph", level, -1, 2), scale)
        check_f0(contour.times, contour.f0)
        return reshaped(result, contour)

    def _remember(self, options: ModelOptions, result: Result) -> None:
        """Keep what `shaping` and `dimensions` need of a model's run."""
        kind = result.model, options.tune, options.speaker
        self._first_of_a_kind.setdefault(kind, options)
        tier, timing = result.utterance.tier(f"{result.model}-tones"), result.carrier.timing
        for time, text in labelled_points(tier) if tier and not timing else ():
            for label in text.replace(",", " ").split():
                self._labelled.setdefault(label, []).append(time)

    def shaping(self) -> dict[str, set[str]]:
        """Under each model's name, the parameters that have a part in these contours."""
        found: dict[str, set[str]] = {}
        for options in self._first_of_a_kind.values():
            known = found.setdefault(choose_model(self.utterance, options.model).name, set())
            known |= shaping_parameters(self.utterance, options, self.recording, known)
        return found

    def dimensions(self) -> list[Dimension]:
        """Each group of factors, with the stretches that it names."""
        dimensions = []
        for group in self.groups:
            with collect_diagnostics():
                reaches = [self._reach(factor) for factor in group]
            spans = [span for reach in reaches for span in reach or ()]
            reach = joined([span[:2] for span in spans]) if all(reaches) else None
            place = listed(dict.fromkeys(span[2] for span in spans))
            dimensions.append(Dimension(tuple(factor.key for factor in group), reach, place))
        return dimensions

    def _reach(self, factor: Factor) -> list[tuple[float, float, str]]:
        """The start, end and name of each stretch that a factor may change; none is everything."""
        options, scene = self._options({}), self._editor.scene
        is_edit = factor.key in (options.edits or {})
        after = _EDIT_REACH if is_edit else _ACCENT_REACH
        if names := _places_of(factor, options):
            places = [scene.place(name) for name in names]
            return [(p.start - _EDIT_REACH, p.end + after, p.title) for p in places]
        if is_edit or not self._labelled or not scene.speech:
            return []
        model, reaches = choose_model(self.utterance, options.model), []
        for label, times in self._labelled.items():
            for time in set(times) if model.is_about(factor.name, label) else ():
                closing = model.attachment(label) == "end"
                word = scene.speech.words[scene.speech.syllable_at(time, closing=closing).word]
                name = f"{label} on {quoted(word.label or f'@{word.stressed.index + 1}')}"
                reaches.append((word.start - _EDIT_REACH, word.end + after, name))
        return sorted(reaches)

    def _check_scales(self, options: ModelOptions) -> None:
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

    def _window(self, result: Result, options: ModelOptions) -> tuple[float, float]:
        """The places that factors name, else those of the tune or the edits, else everything."""
        varied = [factor for factor in self.factors if factor.name != "duration"]
        names = [name for factor in varied for name in _places_of(factor, options)]
        tune = options.tune_text
        if not names and tune and not is_bracketed(tune):
            names = [split_item(item)[0] for item in tune_items(tune)]
        names = names or [factor.place for factor in self.factors if factor.place]
        edited = [split_key(key)[0] for key in options.edits or ()]
        names = names or [place for place in edited if place]
        with collect_diagnostics():
            places = [self._editor.scene.place(n).moved(result.carrier.timing) for n in names]
        if not places:
            return result.utterance.start, result.utterance.end
        late = _LATE_PEAK if result.model else 0.0
        start, end = min(p.start for p in places), max(p.end for p in places) + late
        return start, min(end, result.utterance.end)


def _places_of(factor: Factor, options: ModelOptions) -> list[str]:
    """The place of a factor; for a variable, those of the targets that use it."""
    using = [
        split_key(key)[0]
        for key, value in (options.edits or {}).items()
        if split_key(key)[1] == "targets" and factor.key in variables_in(value)
    ]
    places = using or [factor.place]
    return places if all(places) else []


def _number(key: str, text: str, low: float, high: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise UsageError(
            f"{key} cannot be {quoted(text)}; it takes a number from {low:g} to {high:g}"
        )
    return value
