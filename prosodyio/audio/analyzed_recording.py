"""A recording together with everything measured from it, each thing once."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.contour import PitchRange, Spans, Track, runs, within
from ..core.diagnostics import Diagnostic, format_spans, note
from ..core.errors import ProsodyError, in_file
from ..core.files import path_of
from ..core.recording import Recording
from ..core.timing import Timing
from ..structure.build import Acoustics
from .channels import choose_channel
from .files import Sound, read_sound
from .pitch.measure import Hearing, find_limits, hear, hear_as_given, voice_above
from .pitch.nuclei import find_nuclei
from .pitch.postprocess import smooth
from .pitch.quality import check_pitch, lack_of_pitch
from .pitch.tracker import Limits
from .resynthesis.engine import Engine, Resynthesis, frames_to_revoice
from .resynthesis.time_stretch import spliced, with_pauses
from .voicing_mask import Guide


class Listening(NamedTuple):
    """The user's word on a recording: limits in Hz, a channel from 1, or its whole corrected F0."""

    floor: float | None = None
    ceiling: float | None = None
    channel: int | None = None
    f0: Track | None = None


BY_ITSELF = Listening()


class Take:
    """One speaker in one recording. The `guide` is what the labels tell of that speaker."""

    def __init__(
        self, sound: Sound, guide: Guide | None = None, listening: Listening = BY_ITSELF
    ) -> None:
        self._sound, self.guide, self.listening = sound, guide, listening
        self._resyntheses: dict[object, Resynthesis] = {}
        self.name, self.rate = sound.name, sound.rate
        self.path = path_of(sound.name)
        self.inputs = [self.path] if self.path else []  # the files behind it
        with in_file(self.name):
            self.choice = choose_channel(
                sound.blocks(), sound.channels, sound.rate, listening.channel, guide
            )
        self.duration = self.recording.duration

    @cached_property
    def recording(self) -> Recording:
        """The chosen channel, or the mix. It is read again if it was released."""
        count, channel = self._sound.channels, self.choice.channel
        weights = np.full(count, 1 / count) if channel is None else np.eye(count)[channel]
        return read_sound(self._sound, weights[:, None])

    @cached_property
    def limits(self) -> Limits:
        """The floor and ceiling of the tracker."""
        floor, ceiling = self.listening.floor, self.listening.ceiling
        return find_limits([(self.recording, self.guide)], floor, ceiling)

    @cached_property
    def hearing(self) -> Hearing:
        if self.listening.f0:
            return hear_as_given(self.recording, self.listening.f0, self.guide)
        return hear(self.recording, self.limits, self.guide)

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """Where the F0 is not to be trusted."""
        floor, ceiling, _, f0 = self.listening
        if f0:
            return check_pitch(self.hearing, self.guide, None, limits_given=True)
        above = voice_above(self.recording, self.track, ceiling) if ceiling else None
        return check_pitch(
            self.hearing, self.guide, self.limits, limits_given=bool(floor and ceiling), above=above
        )

    @cached_property
    def _lack_of_pitch(self) -> str:
        return lack_of_pitch(self.hearing, self.guide)[0]

    @property
    def track(self) -> Track:
        """The speaker's F0 as tracked."""
        return self.hearing.track

    @cached_property
    def pitch(self) -> Track:
        """The F0 for measurement: smoothed, unless it is the user's. Some of it is voiced."""
        if not self.track.f0.any():
            cause = "it is creaky" if self.hearing.creak else self._lack_of_pitch
            with in_file(self.name):
                raise ProsodyError(
                    f"no voiced speech was found in the recording: {cause}; check the file, or "
                    "give --channel, or --pitch-floor and --pitch-ceiling"
                )
        return self.track if self.listening.f0 else smooth(self.track)

    @cached_property
    def detailed_pitch(self) -> Track:
        """The F0 for editing: unsmoothed, and level over the weak edges of each voiced stretch.

        What is measured in those edges is unsure, and a resynthesis would make it plainly heard.
        """
        f0, sure = self.track.f0.copy(), np.flatnonzero(self.pitch.f0)
        for start, end in runs(self.hearing.periodic > 0):
            own = sure[np.searchsorted(sure, start) : np.searchsorted(sure, end)]
            if len(own):
                f0[start:end] = np.interp(np.arange(start, end), own, f0[own])
        return Track(self.track.times, f0)

    @cached_property
    def unpitched(self) -> Spans:
        """Where a sonorant is loud enough to be heard, but has no pitch that could be changed."""
        times, hearing = self.track.times, self.hearing
        flags = within(times, hearing.creak)
        if self.guide and self.guide.unit == "voiced phones":
            flags |= hearing.audible & (hearing.periodic == 0) & within(times, self.guide.sonorants)
        return [(float(times[first]), float(times[last - 1])) for first, last in runs(flags)]

    @cached_property
    def range(self) -> PitchRange | None:
        """The speaker's range; None if there is too little pitch to tell."""
        if self._lack_of_pitch and (self.hearing.creak or self.track.f0.any()):
            return None
        return PitchRange.of(self.pitch.f0[self.pitch.f0 > 0])

    @cached_property
    def acoustics(self) -> Acoustics:
        return Acoustics(find_nuclei(self.recording, self.track), self.track.voiced_spans())

    def say_what_keeps_its_pitch(self, *, by_labels: bool) -> None:
        """Tell the user of voice that a resynthesis will leave as it is."""
        _, left = frames_to_revoice(self.hearing.periodic, self.guide if by_labels else None)
        if left:
            note(
                "voice-outside-labels",
                f"the voice at {format_spans(left)} lies outside the voiced labels, so it keeps its "
                "own pitch; --voicing recording gives it the new one",
            )

    def resynthesis(
        self, engine: str, *, by_labels: bool, zones: Spans | None = None
    ) -> Resynthesis:
        """The recording analysed for "world" or "psola".

        The labels, and the `zones` of some edits, may limit what is made anew.
        """
        key = engine, by_labels, None if zones is None else tuple(zones)
        if key not in self._resyntheses:
            periodic = self.hearing.periodic
            chosen, _ = frames_to_revoice(periodic, self.guide if by_labels else None)
            f0 = np.where(chosen, periodic, 0.0)
            self._resyntheses[key] = Resynthesis(self.recording, f0, _engine(engine), zones)
        return self._resyntheses[key]

    def with_other_channels(self, spoken: Recording, timing: Timing | None) -> Recording:
        """New sound for the chosen channel, among the others as they were."""
        if not self.choice.keeps_others:
            return spoken
        samples = read_sound(self._sound, np.eye(self._sound.channels)).samples
        if timing:
            note(
                "other-channels-spliced",
                "the other channels were cut and repeated in places, to follow the new timing",
            )
            stretching, pauses = timing.apart()
            samples = spliced(samples, self.rate, stretching, ())
            samples = with_pauses(samples, self.rate, pauses, samples.mean(0))
        samples[:, self.choice.channel] = spoken.samples
        return replace(spoken, samples=samples)

    def release(self) -> None:
        """Free the samples and their analyses, which are large, and keep the measurements."""
        self._resyntheses.clear()
        self.__dict__.pop("recording", None)


def _engine(name: str) -> Engine:
    if name == "psola":
        from .resynthesis.psola import Psola

        return Psola
    from .resynthesis.world import World

    return World
