"""Factors: what a set varies, and in which steps."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core.errors import UsageError, listed, quoted
from ..core.limits import MAX_STIMULI
from ..core.scales import SCALES, from_scale, to_scale
from ..edits.parse import KINDS
from ..models.config.settings import split_key

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([A-Za-z%/]*)\s*"
_LANDMARK = re.compile(r"([a-z_]+)\s*(?=[-+])")  # as in vowel+60ms
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}:\s*(\d{{1,9}})\s*(?::\s*(\w+))?")
# Factors that are no parameter of a model.
CHOICES = ("tune", "model", "speaker", "seed")
OTHERS = ("morph", "label")
_FILES = ("pitch_from", "duration_from")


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


def read_factor(key: str, steps: object, *, of_a_model: bool = False) -> Factor:
    """From `FROM:TO:STEPS[:SCALE]`, or from levels between commas (tunes: between bars).

    A factor `of_a_model` is no edit, even if one has its name.
    """
    place, name = split_key(key)
    if (name == "label") != bool(place) and name in (*CHOICES, *OTHERS):
        example = f"WORD:{name}" if not place else name
        raise UsageError(f"cannot vary {quoted(key)}; write {example}")
    if not isinstance(steps, str):
        levels = steps if isinstance(steps, Iterable) else [steps]
        factor = Factor(key, [str(level) for level in levels])
    elif name in ("tune", "targets") or "|" in steps:
        factor = Factor(key, [level.strip() for level in re.split("[|;]", steps)])
    elif _RANGE.fullmatch(steps) or (":" in steps and name not in (*CHOICES, *_FILES)):
        factor = _spaced_from_landmark(key, steps)
    else:
        _refuse_decimal_commas(steps)
        factor = Factor(key, [level.strip() for level in steps.split(",")])
    if name not in (*CHOICES, "label"):
        factor = factor._replace(
            levels=_in_one_unit(factor.levels, "" if of_a_model else _usual_unit(name))
        )
    if not factor.levels or (name != "tune" and not all(factor.levels)):
        raise UsageError(f"{quoted(key)} has an empty level; write FROM:TO:STEPS or A,B,C")
    return factor


def _refuse_decimal_commas(steps: str) -> None:
    """As in `1,5st, 2,8st` and `1,5st,2,8st`, or in `0,5, 1,5`."""
    spaced_out = re.fullmatch(r"(-?\d+(,\d+)?[A-Za-z]*,\s+)+-?\d+(,\d+)?[A-Za-z]*", steps.strip())
    in_pairs = re.search(r"\d,\d+[A-Za-z]+,-?\d+,\d", steps)
    if in_pairs or (spaced_out and re.search(r"\d,\d", steps)):
        raise UsageError(
            f"{quoted(steps)} seems to have a decimal comma, but commas part the levels; write "
            "decimals with a point, as in 1.5st,2.8st"
        )


def _usual_unit(name: str) -> str:
    """The unit of an edit's bare numbers."""
    if name == "peak_time":
        return "ms"
    return KINDS[name].units[0] if name in KINDS and KINDS[name].units else ""


def _in_one_unit(levels: list[str], usual: str) -> list[str]:
    """A bare number takes the unit of the other levels, as in `2,4,6st`, or else the `usual`."""
    numbers = [re.fullmatch(_NUMBER, level) for level in levels]
    units = {match[2] for match in numbers if match and match[2]} or {usual}
    if len(units) != 1:
        return levels
    (unit,) = units
    return [f"{m[1]}{unit}" if m else level for m, level in zip(numbers, levels)]


def _spaced_from_landmark(key: str, steps: str) -> Factor:
    """Both ends of a range may count from one landmark: `vowel+0ms:vowel+120ms:7`."""
    landmarks = _LANDMARK.findall(steps)
    one = len(landmarks) == 2 and landmarks[0] == landmarks[1]
    match = _RANGE.fullmatch(_LANDMARK.sub("", steps) if one else steps)
    if not match:
        raise UsageError(f"cannot read the steps {quoted(steps)}; write FROM:TO:STEPS or A,B,C")
    factor = _spaced(key, match)
    if not one:
        return factor
    signed = (level if level[0] == "-" else f"+{level}" for level in factor.levels)
    return factor._replace(levels=[landmarks[0] + level for level in signed])


def in_groups(factors: Sequence[Factor], together: Sequence[Sequence[str]]) -> list[list[Factor]]:
    """The factors that cross; each is one, or several that step together."""
    groups = [[factor] for factor in factors]
    for keys in together:
        if unknown := [key for key in keys if all(key != factor.key for factor in factors)]:
            raise UsageError(
                f"--together names {quoted(unknown[0])}, which is not varied; the factors are: "
                + listed(factor.key for factor in factors)
            )
        first, *others = [group for group in groups if any(f.key in keys for f in group)]
        first += [factor for group in others for factor in group]
        groups = [group for group in groups if not any(group is other for other in others)]
        if len({len(factor.levels) for factor in first}) > 1:
            counts = listed(f"{factor.key} has {len(factor.levels)}" for factor in first)
            raise UsageError(f"factors that move together need as many levels, but {counts}")
    return groups


def number_and_unit(levels: Sequence[str]) -> tuple[dict[str, str], str]:
    """Each level as a plain number, and their one unit; without one, the levels as they are."""
    found = [re.fullmatch(rf"([a-z_]*){_NUMBER}", level) for level in levels]
    units = {(match[3], match[1]) if match else None for match in found}
    if len(units) != 1 or (shared := units.pop()) is None or not shared[0]:
        return {level: level for level in levels}, ""
    numbers = {level: m[2].removeprefix("+") for level, m in zip(levels, found) if m}
    return numbers, " from ".join(filter(None, shared))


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
