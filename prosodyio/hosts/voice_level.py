"""The level of a voice that declares none, estimated from the pitch that its host gives it."""

from dataclasses import dataclass

from ..core.contour import PitchRange, voice_range
from ..core.scales import semitones
from ..pipeline.generate import own_range
from ..structure.speech import Speech

_MIN_VOICED_S = 0.8  # less, as in "Yes.", is mostly a final fall or rise
_MIN_CHANGE_ST = 5.0  # a level so far from the last is another voice's


@dataclass
class VoiceLevel:
    """Holds the median F0 of the first utterance that is long enough to show it."""

    level_hz: float | None = None
    is_settled: bool = False

    def range_for(self, speech: Speech) -> PitchRange | None:
        """The voice's range; None as long as no utterance has had any pitch."""
        if own := own_range(speech):
            is_long = sum(end - start for start, end in speech.voiced) >= _MIN_VOICED_S
            change_st = abs(semitones(own.middle / (self.level_hz or own.middle)))
            is_better = is_long and (not self.is_settled or change_st >= _MIN_CHANGE_ST)
            if self.level_hz is None or is_better:
                self.level_hz, self.is_settled = own.middle, is_long
        return voice_range(self.level_hz) if self.level_hz else None
