"""The definitions table (Taylor, section 4). Each statement in it is a parameter."""

import re
from functools import cache

from ...core import sexpr
from ...core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ...core.files import DATA, PathLike, read_text
from ...core.limits import MAX_F0_HZ, MIN_F0_HZ
from ..config.parameters import Parameter, Quantity, Values

_ACCENT = ("rise_amp", "fall_amp", "rise_dur", "fall_dur", "peak_pos")
_RISE = ("rise_amp", "rise_dur")
ELEMENTS = {"H": _ACCENT, "L": _ACCENT, "B": _RISE, "C": ("fall_amp",)}
FEATURES = {
    **dict.fromkeys(("downstepped", "late", "elevated", "antecedent"), _ACCENT),
    **dict.fromkeys(("scooped", "trailing"), _ACCENT),
    **dict.fromkeys(("initial", "rising"), _RISE),
}
_VARIABLES = {  # units, lowest, highest, meaning
    "rise_amp": (("Hz", "st", "erb"), 0, 1000, "size of the rise"),
    "fall_amp": (("Hz", "st", "erb"), 0, 1000, "size of the fall"),
    "rise_dur": (("ms", "rel"), 0, 5000, "length of the rise"),
    "fall_dur": (("ms", "rel"), 0, 5000, "length of the fall"),
    "peak_pos": (("rel", "ms"), -1000, 1000, "place of the peak or trough"),
}
# How far training may move a pitch range, as factors of what the speaker's F0 gives.
_FITTED = {"two.min": (0.85, 1.15), "two.max": (0.85, 1.1)}


def declare(name: str) -> Parameter | None:
    """The parameter `OWNER.VARIABLE`, with a neutral default; None if there can be no such."""
    owner, _, variable = name.partition(".")
    origin = "paper" if owner in ("H", "late", "two") else "ours"
    if variable in ("min", "max") and re.fullmatch(r"[\w-]+", owner):
        about = f"{'bottom' if variable == 'min' else 'top'} of the pitch range {owner}"
        return Parameter(
            name,
            0.0,
            unit="Hz",
            origin=origin,
            about=about,
            low=MIN_F0_HZ,
            high=MAX_F0_HZ,
            fit=_FITTED.get(name),
        )
    if variable not in (ELEMENTS | FEATURES).get(owner, ()):
        return None
    (unit, *others), low, high, about = _VARIABLES[variable]
    about = "declination over a marked phrase" if owner == "C" else about
    modifies = owner in FEATURES
    return Parameter(
        name,
        Quantity(0.0, unit, "+=" if modifies else "="),
        unit=unit,
        origin=origin,
        about=f"change in the {about}" if modifies else about,
        low=low,
        high=high,
        scope="phrase" if owner == "C" else "accent",
        other_units=tuple(others),
        modifies=modifies,
    )


def read_table(path: PathLike) -> Values:
    """The values of a table. A feature that it defines changes only what the table says."""
    values: Values = {}
    with in_file(path):
        for form in sexpr.parse(read_text(path)):
            values |= _definition(form)
        if not values:
            raise ProsodyError("defines nothing; write (define Element H (rise_amp = 50 Hz) ...)")
    return values


def _definition(form: sexpr.Expression) -> Values:
    owners = {"element": ELEMENTS, "feature": FEATURES, "pitchrange": {}}
    head = [part for part in form[:3] if isinstance(part, str)] if isinstance(form, list) else []
    if len(head) < 3 or head[0] != "define" or head[1].lower() not in owners:
        raise ProsodyError(
            (f"line {form.line}" if isinstance(form, sexpr.Form) else quoted(form))
            + ": expected (define Element|Feature|PitchRange NAME (VARIABLE = VALUE UNIT) ...)"
        )
    assert isinstance(form, sexpr.Form)
    known, owner = owners[head[1].lower()], head[2]
    if known and owner not in known:
        raise ProsodyError(f"line {form.line}: no {head[1]} {quoted(owner)}; use: {listed(known)}")
    variables = known.get(owner, ("min", "max"))
    declared = {variable: declare(f"{owner}.{variable}") for variable in variables}
    values = {p.name: p.default for p in declared.values() if p and p.modifies}
    for statement in form[3:]:
        line = getattr(statement, "line", form.line)
        text = " ".join(map(str, statement)) if isinstance(statement, list) else ""
        match = re.fullmatch(r"(\w+) ?([-+*]?=.*)", text)
        parameter = declared.get(match[1]) if match else None
        if not match or not parameter:
            raise ProsodyError(
                f"line {line}: cannot read {quoted(text or statement)}; write (VARIABLE = VALUE "
                f"UNIT) with one of: {listed(variables)}"
            )
        try:
            values[parameter.name] = parameter.parse(match[2])
        except UsageError as error:
            raise ProsodyError(f"line {line}: {error.message}") from None
    return values


@cache
def shipped_parameters() -> list[Parameter]:
    """Every statement of the shipped table, as a declaration."""
    values = read_table(DATA / "models/rfc/definitions.scm")
    return [p._replace(default=value) for name, value in values.items() if (p := declare(name))]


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
