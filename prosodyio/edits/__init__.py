"""Edits: changes to a contour, its timing and its level, whatever made it.

A user writes `[PLACE:]EDIT=VALUE`. `parse` checks that against the table `EDITS` below, `places`
finds the place, and `pipeline/edit.py` calls the function that the table names.

To add an edit:

1. Write its function in the module for what it changes. It reads its number from `edit.amount`,
   and finds anything else, such as random values or another reading, in the `context`.

       pitch.py     (curve, place, edit, context) -> Curve
       duration.py  (place, edit, context) -> Timing or None
       level.py     (place, edit, context) -> Gain or Lowpass, of `treatment.py`

   A `Curve` is in semitones, while the amount is in the unit that the user wrote; `pitch._goal`
   converts it. `curve.blended` confines a change to its place.

2. Add a row to `EDITS`, with its name, that function, an example, its units and its limits. The
   commands, the Python functions and stimulus sets then take it.
3. Add a row to one of the tables in `docs/edit.md`.
4. Test it against a formula, in the file of `tests/edits` that has the module's name.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class EditKind(NamedTuple):
    """What an edit does, and which values it takes.

    Attributes:
        function: As `module.function` of this package; empty for a setting that changes no place.
            It is given by name, so that the command can read the table without loading numpy.
        example: A value, for the help and for refusals.
        units: Those that a number may have. A bare number is in the first; "" is no unit.
        limits: The lowest and highest number. Without them, the function reads the text itself.
        choices: The words that it takes, if it takes no others.
        whole: Whether the number must be whole.
        absolute: Whether the number is an F0 to reach, and not a change.
        states_pitch: Whether it says what the pitch is to be, and does not just move the talker's.
            Then creak in its place is re-voiced.
        order: Edits of duration apply in this order, and where it is equal in the user's.
        has_place: Whether a setting can be given for one place.
        needs: The edits of which one must be given, for a setting to have an effect.
    """

    function: str
    example: str
    units: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    whole: bool = False
    absolute: bool = False
    states_pitch: bool = False
    order: int = 0
    has_place: bool = False
    needs: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """The unit of a bare number."""
        return self.units[0] if self.units else ""

    @property
    def module(self) -> str:
        """What it changes: "pitch", "duration" or "level"; or "" for a setting."""
        return self.function.partition(".")[0]

    def load(self) -> Callable[..., Any]:
        """Its function."""
        module, name = self.function.split(".")
        return getattr(import_module(f"{__name__}.{module}"), name)


_INTERVAL = ("st", "cents", "Hz", "erb")
_NO_UNIT = ("",)
_RANDOM_EDITS = ("random_pitch", "random_duration", "random_gain")
GLIDE_EDITS = ("final", "final_f0")

EDITS = {
    "shift": EditKind("pitch.shift", "2st", _INTERVAL, (-1000, 1000)),
    "mean": EditKind("pitch.shift_to_mean", "120Hz", ("Hz",), (20, 2000)),
    "scale": EditKind("pitch.scale", "1.5", _NO_UNIT, (-10, 10)),
    "height": EditKind("pitch.raise_peak", "2st", _INTERVAL, (-1000, 1000)),
    "peak_f0": EditKind("pitch.raise_peak", "180Hz", ("Hz",), (20, 2000), absolute=True),
    "peak_time": EditKind("pitch.move_peak", "40ms or vowel+60ms", ("ms", "s")),
    "final": EditKind("pitch.set_final_glide", "2st", _INTERVAL, (-1000, 1000), states_pitch=True),
    "final_f0": EditKind(
        "pitch.set_final_glide", "180Hz", ("Hz",), (20, 2000), absolute=True, states_pitch=True
    ),
    "targets": EditKind(
        "pitch.set_targets", '"start 110Hz, vowel+60ms 180Hz, end -3st"', states_pitch=True
    ),
    "pitch_from": EditKind("pitch.borrow", "other.wav", states_pitch=True),
    "random_pitch": EditKind("pitch.randomize", "70cents", ("st", "cents"), (0, 12)),
    "duration": EditKind("duration.scale", "1.2 or 400ms", ("", "ms", "s"), (0.1, 10)),
    "pause": EditKind("duration.add_pause", "200ms", ("ms", "s"), (0, 60), order=1),
    "duration_from": EditKind("duration.borrow", "other.wav", order=-1),
    "random_duration": EditKind("duration.randomize", "0.1", _NO_UNIT, (0, 1)),
    "gain": EditKind("level.gain", "4dB", ("dB",), (-100, 40)),
    "lowpass": EditKind("level.lowpass", "400Hz", ("Hz",), (50, 100_000)),
    "random_gain": EditKind("level.random_gain", "2dB", ("dB",), (0, 15)),
    # Settings. One that is given with no place holds for all edits.
    "creak": EditKind("", "keep", choices=("keep", "revoice"), has_place=True),
    "fade": EditKind("", "50ms", ("ms", "s"), (0, 1), has_place=True),
    "glide_start": EditKind("", "vowel or end-150ms", has_place=True, needs=GLIDE_EDITS),
    "random_points": EditKind("", "6", _NO_UNIT, (2, 100), whole=True, needs=_RANDOM_EDITS),
    "register": EditKind("", "own", choices=("donor", "own"), needs=("pitch_from",)),
    "loudness": EditKind("", "recording", choices=("even", "recording")),
}


def edit_examples() -> str:
    """Every edit with a value, for the help: `shift=2st, scale=1.5, ...`."""
    return ", ".join(f"{name}={kind.example}" for name, kind in EDITS.items() if kind.function)
