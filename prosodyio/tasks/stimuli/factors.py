"""Factors: what a set varies, and in which steps."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...core.errors import UsageError, quoted
from ...core.limits import MAX_STIMULI
from ...core.scales import SCALES, from_scale, to_scale
from ...models.config.settings import split_key

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([A-Za-z%/]*)\s*"
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}:\s*(\d{{1,9}})\s*(?::\s*(\w+))?")
# Factors that are no parameter of a model.
CHOICES = ("tune", "model", "speaker", "seed")
OTHERS = ("morph", "duration", "label")


class Factor(NamedTuple):
    """A key as `--vary` takes it, its levels, and the scale on which its steps are equal."""

    key: str
    levels: list[str]
    scale: str = ""

    @property
    def place(self) -> str:
        return split_key(self.key)[0]

    @property
    def name(self) -> str:
        return split_key(self.key)[1]


def read_factor(key: str, steps: object) -> Factor:
    """From `FROM:TO:STEPS[:SCALE]`, or from levels between commas (tunes: between bars)."""
    place, name = split_key(key)
    if (name in ("duration", "label")) != bool(place) and name in (*CHOICES, *OTHERS):
        example = f"WORD:{name}" if not place else name
        raise UsageError(f"cannot vary {quoted(key)}; write {example}")
    if not isinstance(steps, str):
        levels = steps if isinstance(steps, Iterable) else [steps]
        factor = Factor(key, [str(level) for level in levels])
    elif match := _RANGE.fullmatch(steps):
        factor = _spaced(key, match)
    elif ":" in steps and name not in CHOICES:
        raise UsageError(f"cannot read the steps {quoted(steps)}; write FROM:TO:STEPS or A,B,C")
    else:
        separator = "[|;]" if name == "tune" or "|" in steps else ","
        factor = Factor(key, [level.strip() for level in re.split(separator, steps)])
    if not factor.levels or (name != "tune" and not all(factor.levels)):
        raise UsageError(f"{quoted(key)} has an empty level; write FROM:TO:STEPS or A,B,C")
    return factor


def _spaced(key: str, match: re.Match[str]) -> Factor:
    first, last, count = float(match[1]), float(match[3]), int(match[5])
    unit = match[2] or match[4]
    scale = next((name for name in SCALES if name.lower() == (match[6] or "").lower()), "")
    if match[6] and not scale:
        raise UsageError(f"no scale {quoted(match[6])}; steps can be equal in Hz, st or erb")
    if not 2 <= count <= MAX_STIMULI or len({match[2].lower(), match[4].lower()} - {""}) > 1:
        raise UsageError(
            f"{quoted(match[0])} needs 2 to {MAX_STIMULI} steps, and one unit for both ends"
        )
    spacing = "" if key == "morph" else scale
    if spacing in ("st", "erb") and (min(first, last) <= 0 or unit.lower() not in ("", "hz")):
        raise UsageError(f"steps in {scale} need ends above 0 Hz, as in 100:200:5:{scale}")
    low, high = to_scale(first, spacing), to_scale(last, spacing)
    values = (from_scale(low + (high - low) * step / (count - 1), spacing) for step in range(count))
    return Factor(key, [f"{round(value, 9) + 0.0:.6g}{unit}" for value in values], scale)


def column_names(keys: Sequence[str], reserved: Sequence[str]) -> dict[str, str]:
    """A name for each factor that PsychoPy and R both accept as a variable."""
    names: dict[str, str] = {}
    for key in keys:
        name = re.sub(r"\W+", "_", key.replace("@", "syllable"), flags=re.A).strip("_")
        name = name if name[:1].isalpha() else f"factor_{name}"
        while name in reserved or name in names.values():
            name += "_2"
        names[key] = name
    return names
