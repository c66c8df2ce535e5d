"""Turns planned stimuli into files at one rate, level and length, and has each measured."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ...audio.files import load_recording, save_wav
from ...audio.level import at_level, fitted, ramped, resampled
from ...core.files import replacing
from ...core.recording import Recording
from ...core.timing import Timing
from ..parallel import Workers
from ..result import Result, retimed
from ..sound import Sounding
from ..writing import text_of
from .checking import Measurement, measure, twins
from .design import Design
from .planning import Stimulus

_TEXTS = {".PitchTier": "pitchtier", ".TextGrid": "textgrid", ".pho": "pho"}
EXTENSIONS = (*_TEXTS, ".wav")
Checked = tuple[Measurement, list[str]]


def own_length(stimulus: Stimulus, sounding: Sounding) -> float:
    """Seconds that a stimulus lasts before any padding."""
    result = stimulus.result
    if not (sounding.needs_recording and result._take):
        return result.utterance.end
    duration = result._take.duration
    return result._timing.forward(duration) if result._timing else duration


@dataclass(frozen=True)
class Renderer:
    """What a set's sounds have in common. `done` tells a file that an interrupted run finished."""

    design: Design
    sounding: Sounding
    folder: str
    rate: int
    bits: int
    length: float | None
    done: Callable[[str], bool]

    def render(self, group: Sequence[Stimulus], workers: Workers | None) -> list[Checked]:
        """Write and measure the stimuli of one recording, and give each its warnings."""
        sounding, take = self.sounding, group[0].result._take
        if take and sounding.needs_recording:
            take.engine(sounding.engine or "world")  # analysed here, once, for all workers
        one, numbers = partial(self._one, group), range(len(group))
        checked = workers.values(one, numbers, "stimuli") if workers else list(map(one, numbers))
        voiced = [sounding.voiced(stimulus.result) for stimulus in group]
        for number, warning in twins(group, voiced, from_recording=sounding.needs_recording):
            checked[number][1].append(warning)
        if take:
            take.release()
        return checked

    def _one(self, group: Sequence[Stimulus], number: int) -> Checked:
        stimulus, sounding = group[number], self.sounding
        stem, pad = (
            os.path.join(self.folder, stimulus.name),
            round(self.design.pad / 1000 * self.rate),
        )
        if not self.done(stem + ".wav"):
            sound = self._sound(stimulus, pad)
            self._write(stem, sound, _aligned(stimulus.result, pad / self.rate, sound.duration))
        sound, voiced = load_recording(stem + ".wav"), sounding.voiced(stimulus.result)
        return measure(
            stimulus, sound, pad / self.rate, voiced, from_recording=sounding.needs_recording
        )

    def _sound(self, stimulus: Stimulus, pad: int) -> Recording:
        spoken = self.sounding.speak(stimulus.result)
        samples = resampled(spoken.samples.astype(float), spoken.rate, self.rate)
        length = round((self.length or own_length(stimulus, self.sounding)) * self.rate)
        samples = ramped(samples[:length], round(self.design.ramp / 1000 * self.rate))
        samples = np.pad(fitted(samples, length), pad)
        level = 10 ** (self.design.level / 20)
        return Recording(at_level(samples, level, self.rate), self.rate, self.bits)

    def _write(self, stem: str, sound: Recording, result: Result) -> None:
        """The WAV comes last, so that where it exists the other files do too."""
        source, sounding = result.utterance.source, self.sounding
        for_mbrola = sounding.voice or sounding.phone_map or (source and source.format == "pho")
        texts = {key: name for key, name in _TEXTS.items() if name != "pho" or for_mbrola}
        with replacing([stem + extension for extension in (*texts, ".wav")]) as parts:
            for format, part in zip(texts.values(), parts):
                Path(part).write_bytes(text_of(result, format, sounding).encode())
            with open(parts[-1], "wb") as file:
                save_wav(sound, file)


def _aligned(result: Result, offset: float, duration: float) -> Result:
    """The result in the times of its WAV, padding included."""
    if offset:
        result = retimed(replace(result, _timing=None), Timing((0.0,), (offset,)))
    tiers = [replace(tier, span=None) for tier in result.utterance.tiers]
    utterance = replace(result.utterance, tiers=tiers, start=0.0, end=duration)
    # With a model's name, its TextGrid does not repeat the PitchTier.
    return replace(result, utterance=utterance, model=result.model or "own")
