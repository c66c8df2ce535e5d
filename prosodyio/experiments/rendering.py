"""Turns planned stimuli into files at one rate, level and length, and has each measured."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..adapters.common import pitch_in
from ..audio.files import load_recording, save_wav
from ..audio.level import at_level, fitted, ramped, resampled
from ..batch.record import Receipt
from ..batch.workers import Workers
from ..core.diagnostics import collect_diagnostics, note, report
from ..core.files import replacing, utf8, writing_to
from ..core.recording import Recording
from ..core.timing import Timing
from ..pipeline.options import SoundOptions
from ..pipeline.outputs.sound import make_sound, resynthesis_of, sounding_spans, with_gains
from ..pipeline.outputs.write import text_of
from ..pipeline.result import Result, retimed
from .design import Design
from .measurement import Measurement, Trace, Tracked, limits_for, measure, tracked
from .stimulus import Stimulus

_TEXTS = {".PitchTier": "pitchtier", ".TextGrid": "textgrid", ".pho": "pho"}
_MOST_OFFSET = 0.05  # of the RMS: 0.01 dB
EXTENSIONS = (*_TEXTS, ".wav")


class Rendered(NamedTuple):
    """What was measured in a finished stimulus, and the receipt for its files."""

    measurement: Measurement
    trace: Trace
    warnings: list[str]
    receipt: Receipt


def own_length(stimulus: Stimulus, sound_options: SoundOptions) -> float:
    """Seconds that a stimulus lasts before any padding."""
    result = stimulus.result
    if not (sound_options.needs_recording and result.carrier.recording):
        return result.utterance.end
    duration = result.carrier.recording.duration
    return result.carrier.timing.forward(duration) if result.carrier.timing else duration


@dataclass(frozen=True)
class Renderer:
    """What a set's sounds have in common. `done` names those that an interrupted run finished."""

    design: Design
    sound_options: SoundOptions
    folder: str
    rate: int
    bits: int
    length: float | None
    done: frozenset[str]
    _last_grid: dict[str, Any] = field(default_factory=dict, compare=False)

    def render(self, groups: Sequence[Sequence[Stimulus]], workers: Workers) -> Iterator[Rendered]:
        """Write and measure each stimulus, in order. Workers share recordings, or one's steps."""
        if len(groups) > 1:
            for rendered in workers.values(self._render_group, groups, "stimuli"):
                yield from rendered
        else:
            (group,) = groups
            with self._analysed(group):
                rendered_first, first = self._render_one(group[0], None)
                yield rendered_first
                later = partial(self._render_later, group, first)
                yield from workers.values(later, range(1, len(group)), "stimuli")

    def _render_group(self, group: Sequence[Stimulus]) -> list[Rendered]:
        with self._analysed(group):
            rendered, first = self._render_one(group[0], None)
            return [rendered, *(self._render_later(group, first, n) for n in range(1, len(group)))]

    def _render_later(self, group: Sequence[Stimulus], first: Tracked, number: int) -> Rendered:
        return self._render_one(group[number], first)[0]

    @contextmanager
    def _analysed(self, group: Sequence[Stimulus]) -> Iterator[None]:
        """Analyse the group's recording once, for all workers, and free it afterwards."""
        recording = group[0].result.carrier.recording
        if recording and self.sound_options.needs_recording:
            resynthesis_of(group[0].result.carrier, self.sound_options)
        yield
        if recording:
            recording.release()

    def _render_one(self, stimulus: Stimulus, first: Tracked | None) -> tuple[Rendered, Tracked]:
        options = self.sound_options
        stem = os.path.join(self.folder, stimulus.name)
        pad = round(self.design.pad / 1000 * self.rate)
        texts = {stem + extension: name for extension, name in self._texts(stimulus).items()}
        with (
            collect_diagnostics() as messages
        ):  # a resumed set needs the warnings of each sound too
            sound = self._sound(stimulus, pad)
        if stimulus.name not in self.done:
            result = _aligned(stimulus.result, pad / self.rate, sound.duration)
            self._write(texts, result, stem + ".wav", sound)
        found = tracked(load_recording(stem + ".wav"), limits_for(stimulus), first)
        measurement, trace, warnings = measure(
            stimulus,
            found,
            pad / self.rate,
            sounding_spans(stimulus.result.carrier, options),
            from_recording=options.needs_recording,
        )
        report(each for each in messages if each.severity == "note")
        of_the_sound = [each.text for each in messages if each.severity == "warning"]
        receipt = Receipt.of("", [*texts, stem + ".wav"])
        return Rendered(measurement, trace, warnings + of_the_sound, receipt), found

    def _texts(self, stimulus: Stimulus) -> dict[str, str]:
        """The extension and format of each file that goes with the WAV."""
        source, options = stimulus.result.utterance.source, self.sound_options
        if options.voice or options.phone_map or (source and source.format == "pho"):
            return _TEXTS
        return {extension: name for extension, name in _TEXTS.items() if name != "pho"}

    def _sound(self, stimulus: Stimulus, pad: int) -> Recording:
        result = stimulus.result
        spoken = make_sound(result.utterance, result.carrier, self.sound_options, for_a_set=True)
        samples = spoken.samples.astype(float)
        if abs(samples.mean()) > _MOST_OFFSET * samples.std():
            note(
                "dc-offset-removed",
                "a DC offset was taken out, since it would count as level and click at the ends",
            )
            samples -= samples.mean()
        samples = resampled(samples, spoken.rate, self.rate)
        length = round((self.length or own_length(stimulus, self.sound_options)) * self.rate)
        samples = ramped(samples[:length], round(self.design.ramp / 1000 * self.rate))
        samples = np.pad(fitted(samples, length), pad)
        samples = at_level(samples, 10 ** (self.design.level / 20), self.rate)
        if result.carrier.treatment.gains:  # after the level, which would undo them
            samples[pad:] = with_gains(samples[pad:], self.rate, result.carrier)
        return Recording(samples, self.rate, self.bits)

    def _content(self, result: Result, format: str) -> bytes:
        """The steps of a set mostly share their TextGrid, so the last one is kept."""
        labels = result.utterance
        if format != "textgrid" or pitch_in(labels.tiers):
            return utf8(text_of(result, format, self.sound_options))
        if self._last_grid.get("of") != (labels.tiers, labels.end):
            text = utf8(text_of(result, format, self.sound_options))
            self._last_grid.update(of=(labels.tiers, labels.end), text=text)
        return bytes(self._last_grid["text"])

    def _write(self, texts: dict[str, str], result: Result, wav: str, sound: Recording) -> None:
        with replacing([*texts, wav]) as parts:
            for (path, format), part in zip(texts.items(), parts):
                with writing_to(path):
                    Path(part).write_bytes(self._content(result, format))
            with writing_to(wav), open(parts[-1], "wb") as file:
                save_wav(sound, file)


def _aligned(result: Result, offset: float, duration: float) -> Result:
    """The result in the times of its WAV, padding included."""
    if offset:
        untimed = replace(result, carrier=result.carrier._replace(timing=None))
        result = retimed(untimed, Timing((0.0,), (offset,)))
    tiers = [replace(tier, span=None) for tier in result.utterance.tiers]
    utterance = replace(result.utterance, tiers=tiers, start=0.0, end=duration)
    # Its TextGrid need not repeat the PitchTier.
    return replace(result, utterance=utterance, from_tiers=True)
