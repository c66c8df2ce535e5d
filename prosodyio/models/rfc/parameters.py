"""The parameters of `rfc`: a few settings, and the entries of the definitions table.

The table (Taylor, section 4) is read from a file at run time. Each of its statements is the
parameter `OWNER.VARIABLE`, where the owner is an element, a feature or a pitch range.
"""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from ...core import sexpr
from ...core.contour import PitchRange
from ...core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ...core.files import DATA, PathLike, read_text
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ..config.parameters import AUTO, LITERAL, PHRASING, Parameter, Quantity, Values
from ..default_scaling import GRADED, MAX_SPEED, PROMINENCE, REGISTER

# The shipped table is written for a voice with this range.
_TABLE_LOW_HZ = 90.0
_TABLE_HIGH_HZ = 160.0

# Each element's features, under their letters in a label. The paper has d, l, e, a, r and i.
FEATURE_NAMES = {
    "H": {
        "d": "downstepped",
        "l": "late",
        "e": "elevated",
        "s": "scooped",
        "t": "trailing",
        "p": "plateau",
    },
    "L": {"a": "antecedent", "f": "flat"},
    "C": {"r": "rising", "l": "low", "m": "mid", "h": "high"},
    "B": {"i": "initial", "b": "bottom"},
}

# The variables that the table can define for each element and feature.
_OF_ACCENT = ("rise_amp", "fall_amp", "rise_dur", "fall_dur", "peak_pos")
_OF_RISE = ("rise_amp", "rise_dur")
ELEMENTS = {"H": _OF_ACCENT, "L": _OF_ACCENT, "B": _OF_RISE, "C": ("fall_amp",)}
FEATURES = {
    "downstepped": _OF_ACCENT,
    "late": _OF_ACCENT,
    "elevated": _OF_ACCENT,
    "antecedent": _OF_ACCENT,
    "scooped": _OF_ACCENT,
    "trailing": _OF_ACCENT,
    "initial": _OF_RISE,
    "rising": _OF_RISE,
}
_DEFINED_IN_PAPER = ("H", "late", "two")


class _Variable(NamedTuple):
    units: tuple[str, ...]  # the usual one first
    low: float
    high: float
    about: str


_VARIABLES = {
    "rise_amp": _Variable(("Hz", "st", "erb"), 0, 1000, "size of the rise"),
    "fall_amp": _Variable(("Hz", "st", "erb"), 0, 1000, "size of the fall"),
    "rise_dur": _Variable(("ms", "rel"), 0, 5000, "length of the rise"),
    "fall_dur": _Variable(("ms", "rel"), 0, 5000, "length of the fall"),
    "peak_pos": _Variable(("rel", "ms"), -1000, 1000, "place of the peak or trough"),
}
# What `auto` does, for each entry or variable that adapts. `extensions` resolves them.
_WHEN_AUTO = {
    "B.rise_amp": "auto widens a final rise that would be too small to hear",
    "downstepped.rise_amp": "auto steps down from the peak before, by `downstep`",
    "downstepped.fall_amp": "auto falls back to the baseline, if the rise is auto too",
    "peak_pos": "auto moves it to where it can be heard",
}
# How far training may move a pitch range, as factors of what the speaker's F0 gives.
_RANGE_FIT = {"two.min": (0.85, 1.15), "two.max": (0.85, 1.1)}

SETTINGS = (
    Parameter(
        "definitions", "", unit="", origin="ours", about="path of your own definitions table"
    ),
    Parameter("range", "two", unit="", origin="ours", about="pitch range of a top-level phrase"),
    PHRASING,
    LITERAL,
    GRADED,
    PROMINENCE,
    REGISTER._replace(about="scales `start` and `C.fall_amp`; graded in the default tune"),
    MAX_SPEED,
    Parameter(
        "start",
        Quantity(22.5, "Hz"),
        unit="Hz",
        origin="ours",
        about="how far above its range's minimum a marked phrase starts",
        low=0,
        high=1000,
        scope="phrase",
        other_units=("st", "erb"),
        fit=(0.3, 3),
    ),
    Parameter(
        "H.amp",
        AUTO,
        unit="Hz",
        origin="ours",
        about="size of the rise, with a fall back to where it began; auto is the table's",
        low=0,
        high=1000,
        scope="accent",
        choices=(AUTO,),
        other_units=("st", "erb"),
    ),
    Parameter(
        "downstep",
        0.6,
        unit="",
        origin="ours",
        about="ratio by which each Hd shrinks from the peak before, towards 0.3 of an H",
        low=0,
        high=1,
        scope="accent",
        fit=(0.2, 0.9),
    ),
    Parameter(
        "derive",
        "contours",
        unit="",
        origin="ours",
        about="what training finds the table from: whole contours, or analysed events",
        choices=("contours", "events"),
    ),
)


@cache
def entry_names(label: str, variable: str) -> tuple[str, ...]:
    """The entries that bear on a variable of a label: `H.rise_dur` and `late.rise_dur` for Hl."""
    element, letters = label[0], label[1:]
    owners = [element, *(FEATURE_NAMES[element][letter] for letter in letters)]
    return tuple(f"{owner}.{variable}" for owner in owners)


def declare_entry(name: str) -> Parameter | None:
    """The parameter `OWNER.VARIABLE`, with a neutral default; None if there can be no such."""
    owner, _, variable = name.partition(".")
    origin = "paper" if owner in _DEFINED_IN_PAPER else "ours"
    if variable in ("min", "max") and re.fullmatch(r"[\w-]+", owner):
        return Parameter(
            name,
            0.0,
            unit="Hz",
            origin=origin,
            about=f"{'bottom' if variable == 'min' else 'top'} of the pitch range {owner}",
            low=MIN_F0_HZ,
            high=MAX_F0_HZ,
            fit=_RANGE_FIT.get(name),
        )
    if variable not in (ELEMENTS | FEATURES).get(owner, ()):
        return None
    (unit, *other_units), low, high, about = _VARIABLES[variable]
    is_feature = owner in FEATURES
    if is_feature:
        about = f"change in the {about}"
    elif owner == "C":
        about = "declination over a marked phrase"
    when_auto = _WHEN_AUTO.get(name) or _WHEN_AUTO.get(variable)
    return Parameter(
        name,
        Quantity(0.0, unit, "+=" if is_feature else "="),
        unit=unit,
        origin=origin,
        about=f"{about}; {when_auto}" if when_auto else about,
        low=low,
        high=high,
        scope="phrase" if owner == "C" else "accent",
        other_units=tuple(other_units),
        modifies=is_feature,
        adapts=bool(when_auto),
    )


@cache
def shipped_entries() -> list[Parameter]:
    """Every statement of the shipped table, as a declaration."""
    values = read_table(DATA / "models/rfc/definitions.scm")
    entries = filter(None, map(declare_entry, values))
    return [entry._replace(default=values[entry.name]) for entry in entries]


def scaled_to_voice(declared: Mapping[str, Parameter], voice: PitchRange) -> Values:
    """The defaults that are in Hz, scaled so that a first H spans the range of a voice."""
    scale = (voice.high - voice.low) / (_TABLE_HIGH_HZ - _TABLE_LOW_HZ)
    values: Values = {}
    for name, parameter in declared.items():
        owner, _, variable = name.partition(".")
        default = parameter.default
        if variable in ("min", "max"):
            bottom = declared[f"{owner}.min"].default
            values[name] = bottom * voice.low / _TABLE_LOW_HZ + (default - bottom) * scale
        elif isinstance(default, Quantity) and default.unit == "Hz" and default.operator != "*=":
            values[name] = default._replace(amount=default.amount * scale)
    return values


def read_table(path: PathLike) -> Values:
    """The values of a table. A feature that it defines changes only what the table says."""
    values: Values = {}
    with in_file(path):
        for form in sexpr.parse(read_text(path)):
            values |= _read_definition(form)
        if not values:
            raise ProsodyError("defines nothing; write (define Element H (rise_amp = 50 Hz) ...)")
    return values


def _read_definition(form: sexpr.Expression) -> Values:
    """The values of one `(define KIND OWNER STATEMENT ...)`."""
    kinds = {"element": ELEMENTS, "feature": FEATURES, "pitchrange": {}}
    head = [part for part in form[:3] if isinstance(part, str)] if isinstance(form, list) else []
    if len(head) < 3 or head[0] != "define" or head[1].lower() not in kinds:
        raise ProsodyError(
            (f"line {form.line}" if isinstance(form, sexpr.Form) else quoted(form))
            + ": expected (define Element|Feature|PitchRange NAME (VARIABLE = VALUE UNIT) ...)"
        )
    assert isinstance(form, sexpr.Form)
    _, kind, owner = head
    owners = kinds[kind.lower()]  # a pitch range may have any name
    if owners and owner not in owners:
        raise ProsodyError(f"line {form.line}: no {kind} {quoted(owner)}; use: {listed(owners)}")
    variables = owners.get(owner, ("min", "max"))
    entries = {variable: declare_entry(f"{owner}.{variable}") for variable in variables}
    values = {entry.name: entry.default for entry in entries.values() if entry and entry.modifies}
    for statement in form[3:]:
        line = getattr(statement, "line", form.line)
        text = " ".join(map(str, statement)) if isinstance(statement, list) else ""
        match = re.fullmatch(r"(\w+) ?([-+*]?=.*)", text)
        entry = entries.get(match[1]) if match else None
        if not match or not entry:
            raise ProsodyError(
                f"line {line}: cannot read {quoted(text or statement)}; write (VARIABLE = VALUE "
                f"UNIT) with one of: {listed(variables)}"
            )
        try:
            values[entry.name] = entry.parse(match[2])
        except UsageError as error:
            raise ProsodyError(f"line {line}: {error.message}") from None
    return values


def write_table(values: Values) -> str:
    """The inverse of `read_table`."""
    statements: dict[str, list[str]] = {}
    for name, value in values.items():
        owner, dot, variable = name.partition(".")
        if dot and name != "H.amp":
            quantity = value if isinstance(value, Quantity) else Quantity(value, "Hz")
            statements.setdefault(owner, []).append(f"\n  ({variable} {quantity.spell()})")
    kinds = dict.fromkeys(ELEMENTS, "Element") | dict.fromkeys(FEATURES, "Feature")
    return "".join(
        f"(define {kinds.get(owner, 'PitchRange')} {owner}{''.join(lines)})\n"
        for owner, lines in statements.items()
    )
