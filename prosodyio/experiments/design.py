"""The design of a stimulus set, and its versioned TOML file."""

import json
import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, TypeVar

from ..batch.recipe import relative_path
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import PathLike, on_disk, read_text, readable
from ..core.migration import DESIGN_VERSION, Compatibility, design_compatibility, is_readable
from ..core.utterance import StoredStress
from ..core.version import VERSION
from ..pipeline.options import AudioOptions, Engine, Voicing, names_in, require

# Values that are always paths, and those that are paths if such a file exists.
_PATHS = ("labels", "audio", "pitch", "morph", "f0", "voice")
_NAMES_OR_PATHS = ("speaker", "phone_map", "phones", "language", "text", "tune", "definitions")
_DONORS = ("pitch_from", "duration_from")


@dataclass(frozen=True)
class Item:
    """One recording of a design. What it sets comes before the design's own.

    `labels` may name a recording, whose words are the `text`. `stress` says where the
    `stresses` of its words came from.
    """

    labels: str
    audio: str | None = None
    text: str | None = None
    pitch: str | None = None
    morph: str | None = None
    f0: str | None = None
    pitch_floor: float | None = None
    pitch_ceiling: float | None = None
    channel: int | None = None
    tune: str | None = None
    format: str | None = None
    encoding: str | None = None
    phones: str | None = None
    language: str | None = None
    stress: str | None = None
    stresses: str | None = None
    tiers: Mapping[str, Any] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)
    vary: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Design:
    """Everything that decides the bytes of a set. `level` is in dB, `ramp` and `pad` in ms."""

    recording: Sequence[Item]
    version: int = DESIGN_VERSION
    seed: int = 0
    model: str | None = None
    tune: str | None = None
    speaker: str | None = None
    engine: Engine | None = None
    voice: str | None = None
    phone_map: str | None = None
    voicing: Voicing = "both"
    control: bool = False
    level: float = -26.0
    ramp: float = 0.0
    pad: float = 0.0
    rate: int | None = None
    own_lengths: bool = False
    pitch_floor: float | None = None
    pitch_ceiling: float | None = None
    channel: int | None = None
    together: Sequence[str | Sequence[str]] | None = None
    responses: Sequence[str] | None = None
    set: Mapping[str, Any] = field(default_factory=dict)
    vary: Mapping[str, Any] = field(default_factory=dict)
    path: str | None = None  # the file that it was read from, which is no key of that file

    def __post_init__(self) -> None:
        limits = {
            "level": (-60, -10),
            "ramp": (0, 1000),
            "pad": (0, 60_000),
            "rate": (8000, 192_000),
        }
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            require(value, Real, name, "a number")
            if value is not None and not low <= value <= high:
                raise UsageError(f"{name} cannot be {value}; it takes {low} to {high}")
        if self.responses is not None and not 2 <= len(self.responses) <= 9:
            raise UsageError("give 2 to 9 responses, as in statement,question")

    @property
    def groups(self) -> list[list[str]]:
        """The keys of the factors that move together. A list of single keys is one group."""
        given = [names_in(group, "together") for group in self.together or ()]
        if given and all(len(group) == 1 for group in given):
            return [[key for (key,) in given]]
        return [list(group) for group in given]

    def stored_stress(self, item: Item) -> StoredStress | None:
        """The stress of one of the recordings, if it is not to be found anew."""
        if item.stresses is None:
            return None
        return StoredStress(item.stress or "the design", item.stresses)

    def compatibility(self, item: Item) -> Compatibility:
        """The earlier behaviour that one of the recordings relies on."""
        return design_compatibility(self.version, has_stress=item.stresses is not None)

    def audio_options(self, item: Item) -> AudioOptions:
        """How to read one of the recordings."""
        return AudioOptions(
            self.pitch_floor if item.pitch_floor is None else item.pitch_floor,
            self.pitch_ceiling if item.pitch_ceiling is None else item.pitch_ceiling,
            self.channel if item.channel is None else item.channel,
            item.f0,
        )


Table = TypeVar("Table", Item, Design)
_TYPES: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("version", "seed", "rate", "channel"), (int, "a whole number")),
    **dict.fromkeys(
        ("level", "ramp", "pad", "pitch_floor", "pitch_ceiling"), (int | float, "a number")
    ),
    **dict.fromkeys(("control", "own_lengths"), (bool, "true or false")),
    **dict.fromkeys(("tiers", "set", "vary"), (dict, "a table")),
    **dict.fromkeys(("together", "responses"), (list, "a list in square brackets")),
    "recording": (list, "tables headed [[recording]]"),
}


def load_design(path: PathLike) -> Design:
    """Read a design. Its paths count from its own folder."""
    with in_file(path):
        try:
            content = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise ProsodyError(f"not valid TOML: {error}; correct it") from None
        content.pop("made_with", None)
        if str(content.get("version")).isdecimal():  # also when it stands in quotes
            content["version"] = int(content["version"])
        version = content.get("version")
        if not is_readable(version, DESIGN_VERSION):
            remedy = (
                "upgrade prosodyio"
                if isinstance(version, int)
                else f"start it with version = {DESIGN_VERSION}"
            )
            raise ProsodyError(
                f"design version {version}, but this release reads 1 to {DESIGN_VERSION}; {remedy}"
            )
        try:
            design = _table(Design, content, "recording")
            items = [_table(Item, item, "labels") for item in design.recording]
            design = replace(design, recording=items, path=os.fspath(path))
            for item in items:
                design.audio_options(item)
        except UsageError as error:
            raise ProsodyError(error.message) from None
    folder = os.path.realpath(os.path.dirname(path))
    return _with_paths(
        design, folder, lambda name: on_disk(os.path.normpath(os.path.join(folder, name)))
    )


def _table(kind: type[Table], content: Any, required: str) -> Table:
    names = [declared.name for declared in fields(kind) if declared.name != "path"]
    if not isinstance(content, dict) or not content.get(required):
        raise ProsodyError('a design needs a [[recording]] for each file, with labels = "FILE"')
    for key, value in content.items():
        if key not in names:
            raise ProsodyError(f"no key {quoted(key)}; the keys are: {listed(names)}")
        expected, description = _TYPES.get(key, (str, "text in quotes"))
        if not isinstance(value, expected):
            raise ProsodyError(f"{key} is {quoted(value)}; write {description}")
    values: dict[str, Any] = {k: _flat(v) if isinstance(v, dict) else v for k, v in content.items()}
    return kind(**values)


def _flat(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads an unquoted H.peak_pos as a table H."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": inner for name, inner in _flat(value).items()}
        else:
            flat[key] = value
    return flat


def _is_file(folder: str, name: str) -> bool:
    return os.path.isfile(on_disk(os.path.join(folder, name)))


def _with_paths(design: Design, folder: str, move: Callable[[str], str]) -> Design:
    """The design with `move` applied to each path. Its paths now count from `folder`."""

    def moved(key: str, value: Any) -> Any:
        if isinstance(value, Item):
            return table(value)
        if isinstance(value, Mapping) and key != "tiers":
            # Under `vary`, morph is a factor and no file.
            return {k: v if k == "morph" else moved(k, v) for k, v in value.items()}
        if isinstance(value, list | tuple):
            return [moved(key, level) for level in value]
        if isinstance(value, str) and key.endswith(_DONORS):
            levels = [move(level.strip()) for level in re.split("[,|]", value)]
            return move(value) if len(levels) == 1 or _is_file(folder, value) else levels
        if not isinstance(value, str) or key not in (*_PATHS, *_NAMES_OR_PATHS):
            return value
        if key in _PATHS or _is_file(folder, value):
            return move(value)
        return moved(key, value.split(",")) if key == "speaker" and "," in value else value

    def table(old: Table) -> Table:
        return replace(old, **{f.name: moved(f.name, getattr(old, f.name)) for f in fields(old)})

    return table(design)


def design_text(design: Design, folder: PathLike) -> str:
    """The TOML of a design that is to lie in `folder`."""

    design = _with_paths(design, "", lambda path: relative_path(path, folder))
    version, *rest = _lines(design, "")
    lines = [version, f'made_with = "prosodyio {VERSION}"', *rest]
    for item in design.recording:
        lines += ["", "[[recording]]", *_lines(item, "recording.")]
    return readable("\n".join(lines) + "\n")


def _lines(table: Item | Design, prefix: str) -> list[str]:
    def spelt(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")

    values = {
        f.name: getattr(table, f.name) for f in fields(table) if f.name not in ("recording", "path")
    }
    plain = (
        item for item in values.items() if item[1] is not None and not isinstance(item[1], Mapping)
    )
    lines = [f"{key} = {spelt(value)}" for key, value in plain]
    for name, inner in values.items():
        if isinstance(inner, Mapping) and inner:
            lines += [
                "",
                f"[{prefix}{name}]",
                *(f"{spelt(k)} = {spelt(v)}" for k, v in inner.items()),
            ]
    return lines
