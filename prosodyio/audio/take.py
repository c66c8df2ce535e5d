"""A recording together with everything measured from it, each thing once."""

import os
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..core.contour import PitchRange, Track
from ..core.errors import ProsodyError, in_file
from ..core.files import PathLike, path_of
from ..core.recording import Recording
from ..core.timing import Timing
from ..structure.build import Acoustics
from .channels import mono
from .files import load_recording
from .level import ramped
from .smoothing import smooth
from .tracker import Limits, find_limits, track_pitch

if TYPE_CHECKING:
    from .psola import Psola
    from .world import World


class Take:
    """One recording, from a file or in memory."""

    def __init__(self, source: PathLike | Recording) -> None:
        self._source = source if isinstance(source, Recording) else os.path.abspath(source)
        self._engines: dict[str, World | Psola] = {}
        self.recording = mono(source if isinstance(source, Recording) else load_recording(source))
        self.name, self.path = self.recording.name, path_of(self.recording.name)
        self.duration, self.rate = self.recording.duration, self.recording.rate

    @cached_property
    def recording(self) -> Recording:
        """The samples. They are read again if they were released."""
        source = self._source
        return mono(source if isinstance(source, Recording) else load_recording(source))

    @cached_property
    def limits(self) -> Limits:
        return find_limits([self.recording])

    @cached_property
    def track(self) -> Track:
        """The F0 as tracked, which resynthesis needs."""
        return track_pitch(self.recording, self.limits)

    @cached_property
    def pitch(self) -> Track:
        """The F0 smoothed for measurement; at least one frame is voiced."""
        if not self.track.f0.any():
            with in_file(self.name):
                raise ProsodyError("no voiced speech was found in the recording; check the file")
        return smooth(self.track)

    @cached_property
    def range(self) -> PitchRange:
        return PitchRange.of(self.pitch.f0[self.pitch.f0 > 0])

    @cached_property
    def acoustics(self) -> Acoustics:
        from .nuclei import find_nuclei

        return Acoustics(find_nuclei(self.recording, self.track), self.track.voiced_spans())

    def engine(self, name: str) -> "World | Psola":
        """The recording analysed for "world" or "psola"."""
        if name not in self._engines:
            if name == "psola":
                from .psola import Psola

                self._engines[name] = Psola(self.recording, self.limits)
            else:
                from .world import World

                self._engines[name] = World(self.recording, self.track)
        return self._engines[name]

    def release(self) -> None:
        """Free the samples and the engines, which are large, and keep the measurements."""
        self._engines.clear()
        self.__dict__.pop("recording", None)

    def with_pauses(self, timing: Timing | None) -> "tuple[Take, Timing | None]":
        """Put a timing's new pauses into the samples, since an engine can only stretch."""
        if timing is None or len(set(timing.old)) == len(timing.old):
            return self, timing
        samples, old, pieces, done, gained = self.recording.samples, [timing.old[0]], [], 0, 0.0
        for at in range(1, len(timing.old)):
            if timing.old[at] == timing.old[at - 1]:
                cut, length = round(timing.old[at] * self.rate), timing.new[at] - timing.new[at - 1]
                pieces += [
                    ramped(samples[done:cut], self.rate // 200),
                    np.zeros(round(length * self.rate)),
                ]
                done, gained = cut, gained + length
            old.append(timing.old[at] + gained)
        pieces.append(ramped(samples[done:], self.rate // 200))
        opened = replace(self.recording, samples=np.concatenate(pieces).astype(np.float32))
        return Take(opened), Timing(tuple(old), timing.new)
