"""Factors: what a set varies, and in which steps.

Levels stay text, such as `2st`, for the edit or the model to read. A range is spelt out here.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core.diagnostics import report
from ..core.errors import UsageError, listed, quoted
from ..core.limits import MAX_STIMULI
from ..core.scales import SCALES, from_scale, to_scale
from ..edits import EDITS
from ..edits.parse import check_milliseconds
from ..models.config.settings import split_key

# Factors that are neither an edit nor a parameter of a model. The first four stand for options.
OPTION_FACTORS = ("tune", "model", "speaker", "seed")
SPECIAL_FACTORS = (*OPTION_FACTORS, "morph", "label")
DONOR_EDITS = ("pitch_from", "duration_from")  # whose value is the path of another reading

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*([A-Za-z%/]*)\s*"  # and its unit
_LANDMARK = re.compile(r"([a-z_]+)\s*(?=[-+])")  # as in vowel+60ms
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}:\s*(\d{{1,9}})\s*(?::\s*(\w+))?")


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


def parse_factor(key: str, steps: object, *, of_a_model: bool = False) -> Factor:
    """A factor from a list of levels, `FROM:TO:STEPS[:SCALE]`, `A,B,C` or `A|B|C`.

    A factor `of_a_model` is no edit, even if one has its name.
    """
    place, name = split_key(key)
    needs_place = name == "label"
    if name in SPECIAL_FACTORS and bool(place) != needs_place:
        example = f"WORD:{name}" if needs_place else name
        raise UsageError(f"cannot vary {quoted(key)}; write {example}")
    if not isinstance(steps, str):
        levels = steps if isinstance(steps, Iterable) else [steps]
        factor = Factor(key, [str(level) for level in levels])
    elif name in ("tune", "targets") or "|" in steps:
        factor = Factor(key, [level.strip() for level in re.split("[|;]", steps)])
    elif _RANGE.fullmatch(steps) or (":" in steps and name not in (*OPTION_FACTORS, *DONOR_EDITS)):
        factor = _parse_range(key, steps)
    else:
        _refuse_decimal_commas(steps)
        factor = Factor(key, [level.strip() for level in steps.split(",")])
    if name not in (*OPTION_FACTORS, "label"):
        usual_unit = EDITS[name].unit if name in EDITS and not of_a_model else ""
        if usual_unit == "ms" and not any(level.endswith("s") for level in factor.levels):
            report(check_milliseconds(key, factor.levels[-1]) if factor.levels else ())
        factor = factor._replace(levels=_in_one_unit(factor.levels, usual_unit))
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


def _in_one_unit(levels: list[str], usual: str) -> list[str]:
    """A bare number takes the unit of the other levels, as in `2,4,6st`, or else the `usual`."""
    numbers = [re.fullmatch(_NUMBER, level) for level in levels]
    units = {match[2] for match in numbers if match and match[2]} or {usual}
    if len(units) != 1:
        return levels
    (unit,) = units
    return [f"{m[1]}{unit}" if m else level for m, level in zip(numbers, levels)]


def _parse_range(key: str, steps: str) -> Factor:
    """Spell out a range. Both its ends may count from one landmark: `vowel+0ms:vowel+120ms:7`."""
    landmarks = _LANDMARK.findall(steps)
    has_landmark = len(landmarks) == 2 and landmarks[0] == landmarks[1]
    match = _RANGE.fullmatch(_LANDMARK.sub("", steps) if has_landmark else steps)
    if not match:
        raise UsageError(f"cannot read the steps {quoted(steps)}; write FROM:TO:STEPS or A,B,C")
    factor = _equal_steps(key, match)
    if not has_landmark:
        return factor
    signed = (level if level[0] == "-" else f"+{level}" for level in factor.levels)
    return factor._replace(levels=[landmarks[0] + level for level in signed])


def _equal_steps(key: str, match: re.Match[str]) -> Factor:
    """The levels of a match of _RANGE, equally spaced on its scale."""
    first, first_unit, last, last_unit, steps, scale_name = match.groups("")
    start, end, count, unit = float(first), float(last), int(steps), first_unit or last_unit
    scale = next((name for name in SCALES if name.lower() == scale_name.lower()), "")
    if scale_name and not scale:
        raise UsageError(f"no scale {quoted(scale_name)}; steps can be equal in Hz, st or erb")
    units = {first_unit.lower(), last_unit.lower()} - {""}
    if not 2 <= count <= MAX_STIMULI or len(units) > 1:
        raise UsageError(
            f"{quoted(match[0])} needs 2 to {MAX_STIMULI} steps, and one unit for both ends"
        )
    spacing = "" if key == "morph" else scale  # a morph's scale is that of its interpolation
    if spacing in ("st", "erb") and (min(start, end) <= 0 or unit.lower() not in ("", "hz")):
        raise UsageError(f"steps in {scale} need ends above 0 Hz, as in 100:200:5:{scale}")
    low, high = to_scale(start, spacing), to_scale(end, spacing)
    values = (from_scale(low + (high - low) * step / (count - 1), spacing) for step in range(count))
    return Factor(key, [f"{round(value, 9) + 0.0:.6g}{unit}" for value in values], scale)


def group_factors(
    factors: Sequence[Factor], together: Sequence[Sequence[str]]
) -> list[list[Factor]]:
    """The groups that are crossed. Each is one factor, or several that step `together`."""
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


def split_unit(levels: Sequence[str]) -> tuple[dict[str, str], str]:
    """The plain number of each level, and the unit that all share, such as `ms from vowel`.

    If they share none, each level stands for itself, and the unit is "".
    """
    numbers, units = {}, set()
    for level in levels:
        match = re.fullmatch(rf"([a-z_]*){_NUMBER}", level)
        landmark, number, unit = match.groups() if match else ("", "", "")
        numbers[level] = number.removeprefix("+")
        units.add(f"{unit} from {landmark}" if unit and landmark else unit)
    if len(units) != 1 or "" in units:
        return {level: level for level in levels}, ""
    return numbers, units.pop()
