"""Crosses the factors, and works out every stimulus's contour before any file is written."""

import math
import os
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path

from ...audio.take import Take
from ...core.contour import Contour, check_f0
from ...core.errors import (
    ProsodyError,
    UsageError,
    collect_notes,
    concerning,
    in_file,
    listed,
    note,
    quoted,
)
from ...core.limits import MAX_STIMULI
from ...core.timing import Timing
from ...edits.morphing import morph
from ...models.config.written import is_bracketed, split_item
from ...pipeline.analysed import models_in
from ...pipeline.carrier import speech_of
from ...pipeline.generation import choose_model, run_model
from ...pipeline.options import ModelOptions, ReadOptions, SoundOptions
from ...pipeline.reading import read_labels
from ...pipeline.recordings import open_take
from ...pipeline.result import Result, reshaped, retimed
from ...pipeline.siblings import AUDIO_EXTENSIONS, sibling
from ...pipeline.transplant import on_given_pitch, transplant
from ...structure.places import find_place
from ...structure.speech import Speech, Syllable, Word
from .design import Design, Item
from .factors import CHOICES, OTHERS, read_factor
from .morphing import matched_contour

_FILES = ("speaker", "tune", "definitions")
_LATE_PEAK = 0.12  # seconds after its word in which an accent may still peak


@dataclass
class Stimulus:
    """One cell of the design, or the control. `window` is where its peak is looked for."""

    name: str
    recording: str
    levels: dict[str, str]
    result: Result
    window: tuple[float, float]
    control: bool = False
    warnings: list[str] = field(default_factory=list)


class Planner:
    """The stimuli of one recording."""

    def __init__(self, design: Design, item: Item, name: str, sound_options: SoundOptions) -> None:
        self.design, self.item, self.name = design, item, name
        self.factors = [
            read_factor(key, steps) for key, steps in {**design.vary, **item.vary}.items()
        ]
        reading = ReadOptions(item.format, item.encoding, item.tiers, item.phones, item.language)
        self.utterance = read_labels(item.labels, reading)
        audio = item.audio or (
            sibling(item.labels, AUDIO_EXTENSIONS) if sound_options.needs_recording else None
        )
        if audio is None and sound_options.needs_recording:
            with in_file(item.labels):
                raise ProsodyError(
                    "has no recording; give --audio, an MBROLA --voice, or --engine hum"
                )
        self.listening = design.listening(item)
        self.take: Take | None = None
        if audio:
            with collect_notes() as notes:
                self.take = open_take(self.utterance, audio, self.listening)
                if sound_options.needs_recording:
                    self.take.say_what_keeps_its_pitch(by_labels=sound_options.voicing == "both")
                if self.take.choice.keeps_others:
                    note("a stimulus is mono, so the other channels were left out")
            for message in notes:
                note(concerning(item.labels, message))

    @cached_property
    def speech(self) -> Speech:
        return speech_of(self.utterance, self.take)

    @cached_property
    def _goal(self) -> Contour:
        if self.item.morph is None:
            raise UsageError("the factor morph needs a goal; name its file with --morph")
        return matched_contour(self.item.morph, self.speech, self.take, self.listening)

    @cached_property
    def _own(self) -> Result:
        """The utterance on its own pitch."""
        pitch = self.take.pitch if self.take else self.utterance.pitch
        if pitch is None:
            raise ProsodyError("has no pitch of its own, for a control or a morph; give --audio")
        return transplant(self.utterance, pitch.continuous(), self.take)

    @cached_property
    def _given(self) -> Result:
        assert self.item.pitch
        return on_given_pitch(self.utterance, self.item.pitch, self.take, self.listening)

    def stimuli(self) -> list[Stimulus]:
        """Every crossing of the factors, and then the control."""
        count = math.prod(len(factor.levels) for factor in self.factors)
        if count > MAX_STIMULI:
            raise UsageError(f"{count} stimuli pass the limit of {MAX_STIMULI}; take fewer steps")
        if self.item.morph and not any(factor.key == "morph" for factor in self.factors):
            raise UsageError("--morph needs steps; add --vary morph=0:1:5")
        keys, planned = [factor.key for factor in self.factors], []
        with in_file(self.item.labels):
            for number, levels in enumerate(product(*(f.levels for f in self.factors)), 1):
                cell = dict(zip(keys, levels))
                with collect_notes() as notes:
                    result, tune = self._cell(cell)
                name = f"{self.name}_{number:0{max(len(str(count)), 2)}d}"
                # A file goes by its name, so that the manifest is the same from any folder.
                shown = {
                    k: Path(v).name if k in _FILES and os.path.isfile(v) else v
                    for k, v in cell.items()
                }
                planned.append(
                    Stimulus(
                        name, self.name, shown, result, self._window(result, tune), warnings=notes
                    )
                )
            # What is said of every stimulus alike is said once, and is no warning about a step.
            for message in list(planned[0].warnings):
                if all(message in stimulus.warnings for stimulus in planned) and "@" not in message:
                    note(message)
                    for stimulus in planned:
                        stimulus.warnings.remove(message)
            if self.design.control:
                window = self._window(self._own, self._options({}).tune_text)
                planned.append(
                    Stimulus(f"{self.name}_control", self.name, {}, self._own, window, True)
                )
        return planned

    def _options(self, cell: dict[str, str]) -> ModelOptions:
        design, settings = self.design, {**self.design.set, **self.item.set}
        tune = cell.get("tune", design.tune if self.item.tune is None else self.item.tune)
        factors = self.factors if cell else []  # the control has no levels
        for factor in factors:
            if factor.name == "label":
                others = [
                    part for part in (tune or "").split() if split_item(part)[0] != factor.place
                ]
                tune = " ".join([*others, f"{factor.place}={cell[factor.key]}"])
            elif factor.name not in (*CHOICES, *OTHERS):
                settings[factor.key] = cell[factor.key]
        seed = _number("seed", cell.get("seed", str(design.seed)), -(2**53), 2**53)
        options = ModelOptions(
            cell.get("model", design.model),
            tune,
            cell.get("speaker", design.speaker),
            settings,
            int(seed),
            literal=design.version == 1,
        )
        for factor in factors:
            if factor.key == "model":
                options = options.for_models(factor.levels)[factor.levels.index(cell["model"])]
        return options

    def _cell(self, cell: dict[str, str]) -> tuple[Result, str | None]:
        options = self._options(cell)
        asked = options.model or options.speaker or options.settings or options.tune is not None
        analysed = models_in(self.utterance)
        shaped = any(factor.name in ("morph", "duration") for factor in self.factors)
        if self.item.pitch:
            options.refuse_beside_pitch()
            result = self._given
        elif shaped and not asked and not analysed:
            note("no model was named, so the stimuli start from the utterance's own F0")
            result = self._own
        else:
            self._check_scales(options)
            result = run_model(self.utterance, options, self.take)
        changes = []
        for factor in self.factors:
            if factor.key == "morph":
                if result.carrier.timing:
                    raise UsageError(
                        "a morph needs fixed timing; leave out pauses=draw and measure=stretch"
                    )
                share = _number("morph", cell["morph"], -1, 2)
                result = reshaped(
                    result, morph(result.contour, self._goal, share, factor.scale or "st")
                )
                check_f0(result.contour.times, result.contour.f0)
            elif factor.name == "duration":
                start, end = self._span(result, find_place(self.speech, factor.place))
                changes.append(
                    (start, end, (end - start) * _number(factor.key, cell[factor.key], 0.1, 10))
                )
        changes.sort()
        if any(left[1] > right[0] + 1e-9 for left, right in pairwise(changes)):
            raise UsageError("two duration factors overlap; name stretches that lie apart")
        timing = Timing.of(changes)
        return retimed(result, timing) if timing else result, options.tune_text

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

    @staticmethod
    def _span(result: Result, unit: Word | Syllable) -> tuple[float, float]:
        timing = result.carrier.timing
        if timing is None:
            return unit.start, unit.end
        return timing.forward(unit.start, after_pause=True), timing.forward(unit.end)

    def _window(self, result: Result, tune: str | None) -> tuple[float, float]:
        """The places that factors name, else those that the tune names, else everything."""
        places = [
            factor.place for factor in self.factors if factor.place and factor.name != "duration"
        ]
        if not places and tune and not is_bracketed(tune):
            places = [split_item(part)[0] for part in tune.split() if "=" in part]
        with collect_notes():
            spans = [self._span(result, find_place(self.speech, place)) for place in places]
        if not spans:
            return result.utterance.start, result.utterance.end
        return min(spans)[0], min(max(end for _, end in spans) + _LATE_PEAK, result.utterance.end)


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
