"""The design of a stimulus set, its versioned TOML file, and opening the recordings it names."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, NamedTuple, TypeVar

from ..adapters import registry
from ..audio.analyzed_recording import AnalyzedRecording
from ..batch.record import relative_path
from ..core.diagnostics import collect_diagnostics, report
from ..core.errors import ProsodyError, UsageError, in_file, listed, quoted
from ..core.files import PathLike, is_shipped_name, on_disk, read_text, readable
from ..core.migration import DESIGN_VERSION, Compatibility, design_compatibility, is_readable
from ..core.utterance import StoredStress, Utterance
from ..core.version import VERSION
from ..pipeline.context import speech_of
from ..pipeline.inputs.labels import file_of
from ..pipeline.inputs.sources import open_source
from ..pipeline.options import (
    AudioOptions,
    Engine,
    Inputs,
    PlainAudioOptions,
    ReadOptions,
    Voicing,
    names_in,
    require,
)
from ..structure.language import is_language_file
from ..structure.stress.assign import stress_to_store
from ..structure.text.analysis import prosody_to_store
from ..structure.text.boundaries import with_sentences
from .factors import DONOR_EDITS
from .toml_errors import parse_toml, refuse_escaped_path

_LIMITS = {"level": (-60, -10), "ramp": (0, 1000), "pad": (0, 60_000), "rate": (8000, 192_000)}


@dataclass(frozen=True)
class Item:
    """One `[[recording]]` of a design. What it sets overrides the design's own.

    The fields are its keys, which docs/stimuli.md describes. `labels` may name a recording, whose
    words are the `text`. `stress` says where the `stresses` of its words came from, and
    `accents` are those that rules chose for its default tune.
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
    accents: str | None = None
    tiers: Mapping[str, Any] = field(default_factory=dict)
    set: Mapping[str, Any] = field(default_factory=dict)
    vary: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Design:
    """Everything that decides the bytes of a set. The fields are the keys of its file.

    `level` is in dB re full scale, `ramp` and `pad` are in ms, and `rate` is in Hz.
    """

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
        for name, (low, high) in _LIMITS.items():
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
        kind = PlainAudioOptions if self.compatibility(item).plain_tracking else AudioOptions
        return kind(
            self.pitch_floor if item.pitch_floor is None else item.pitch_floor,
            self.pitch_ceiling if item.pitch_ceiling is None else item.pitch_ceiling,
            self.channel if item.channel is None else item.channel,
            item.f0,
        )


# The TOML file

Table = TypeVar("Table", Item, Design)

# Values that are always paths, and those that are paths if such a file exists.
_PATHS = ("labels", "audio", "pitch", "morph", "f0", "voice")
_NAMES_OR_PATHS = ("speaker", "phone_map", "phones", "text", "tune", "definitions")
# The type of each key that takes no text, and how an error describes it.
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
        content = parse_toml(read_text(path))
        content.pop("made_with", None)
        content["version"] = _parse_version(content.get("version"))
        try:
            design = _parse_table(Design, content, "recording")
            items = [_parse_table(Item, item, "labels") for item in design.recording]
            design = replace(design, recording=items, path=os.fspath(path))
            for item in items:
                design.audio_options(item)
        except UsageError as error:
            raise ProsodyError(error.message) from None
    folder = os.path.realpath(os.path.dirname(path))

    def locate(name: str) -> str:
        found = on_disk(os.path.normpath(os.path.join(folder, name)))
        refuse_escaped_path(found)
        return found

    with in_file(path):
        return _with_paths(design, folder, locate)


def _parse_version(version: Any) -> int:
    if str(version).isdecimal():  # also when it stands in quotes
        version = int(version)
    if not is_readable(version, DESIGN_VERSION):
        is_number = isinstance(version, int)
        remedy = "upgrade prosodyio" if is_number else f"start it with version = {DESIGN_VERSION}"
        raise ProsodyError(
            f"design version {version}, but this release reads 1 to {DESIGN_VERSION}; {remedy}"
        )
    return int(version)


def _parse_table(kind: type[Table], content: Any, required: str) -> Table:
    """A Design or an Item from its TOML table, which must have the key `required`."""
    names = [declared.name for declared in fields(kind) if declared.name != "path"]
    if not isinstance(content, dict) or not content.get(required):
        raise ProsodyError('a design needs a [[recording]] for each file, with labels = "FILE"')
    for key, value in content.items():
        if key not in names:
            raise ProsodyError(f"no key {quoted(key)}; the keys are: {listed(names)}")
        expected, description = _TYPES.get(key, (str, "text in quotes"))
        if not isinstance(value, expected):
            raise ProsodyError(f"{key} is {quoted(value)}; write {description}")
        if isinstance(value, dict):
            content[key] = _flatten(value)
    return kind(**content)


def _flatten(table: Mapping[str, Any]) -> dict[str, Any]:
    """Join dotted keys again, since TOML reads an unquoted H.peak_pos as a table H."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": inner for name, inner in _flatten(value).items()}
        else:
            flat[key] = value
    return flat


def design_text(design: Design, folder: PathLike) -> str:
    """The TOML of a design that is to lie in `folder`. It starts with the version."""
    import tomli_w

    design = _with_paths(design, "", lambda path: relative_path(path, folder))
    head = {"version": design.version, "made_with": f"prosodyio {VERSION}"}
    parts = [tomli_w.dumps(head | _toml_table(design))]
    for item in design.recording:
        # Given them as a list, tomli_w would put short ones inline, and a user could then add no
        # [[recording]] of their own.
        table = tomli_w.dumps({"recording": _toml_table(item)})
        parts.append("[[recording]]" + table.removeprefix("[recording]"))
    return readable("\n".join(parts))


def _toml_table(table: Item | Design) -> dict[str, Any]:
    """The keys that have a value, apart from a design's recordings."""
    names = [each.name for each in fields(table) if each.name not in ("recording", "path")]
    values = {name: getattr(table, name) for name in names}
    return {name: _toml_value(value) for name, value in values.items() if value not in (None, {})}


def _toml_value(value: object) -> object:
    """A value of a type that TOML has. Any other, such as a Quantity, is written as its text."""
    if isinstance(value, Mapping):
        return {key: _toml_value(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_toml_value(inner) for inner in value]
    return value if isinstance(value, str | int | float) else str(value)


def is_same_design(text: str, other: str) -> bool:
    """Whether two TOML texts have the same keys and values in the same order, however laid out."""
    try:
        return repr(tomllib.loads(text)) == repr(tomllib.loads(other))
    except (tomllib.TOMLDecodeError, RecursionError):
        return False


def _with_paths(design: Design, folder: str, move: Callable[[str], str]) -> Design:
    """The design with `move` applied to each of its paths, which count from `folder`."""

    def is_file(name: str) -> bool:
        return os.path.isfile(on_disk(os.path.join(folder, name))) and not is_shipped_name(name)

    def move_in_text(key: str, text: str) -> str | list[str]:
        """Text that lists several files, as the levels of a factor may, becomes a list."""
        if key.endswith(DONOR_EDITS):
            levels = [move(level.strip()) for level in re.split("[,|]", text)]
            return move(text) if len(levels) == 1 or is_file(text) else levels
        if key == "language":
            return move(text) if is_language_file(text, folder) else text
        if key in _PATHS or (key in _NAMES_OR_PATHS and is_file(text)):
            return move(text)
        if key == "speaker" and "," in text:
            return [move(level) if is_file(level) else level for level in text.split(",")]
        return text

    def move_in_value(key: str, value: Any) -> Any:
        if isinstance(value, Item):
            return move_in_table(value)
        if isinstance(value, Mapping) and key != "tiers":
            # Under `vary`, morph is a factor and no file.
            return {k: v if k == "morph" else move_in_value(k, v) for k, v in value.items()}
        if type(value) in (list, tuple):  # not a named tuple, such as a Quantity
            return [move_in_value(key, level) for level in value]
        return move_in_text(key, value) if isinstance(value, str) else value

    def move_in_table(table: Table) -> Table:
        moved = {key: move_in_value(key, value) for key, value in vars(table).items()}
        return replace(table, **moved)

    return move_in_table(design)


# The recordings

_LABELS_FOLDER = "labels"  # within a set, for the labels that it had to find itself


class OpenItem(NamedTuple):
    """A recording of a design, with its labels read or aligned.

    Attributes:
        item: Its `labels` name a label file, even if the design named a recording.
        recording: The recording, if it had to be opened and can serve for the stimuli too.
        new_labels: The text of the label file, if that has yet to be written.
    """

    item: Item
    utterance: Utterance
    recording: AnalyzedRecording | None = None
    new_labels: str | None = None


def open_item(design: Design, item: Item, name: str, folder: PathLike) -> OpenItem:
    """Read the labels of a recording, or else align them.

    Aligned labels go into the set's `folder` under `name`, so that the user can correct them and
    make the set again from them.
    """
    read_options = ReadOptions(item.format, item.encoding, item.tiers, item.phones, item.language)
    inputs = Inputs(item.labels, item.audio, None, design.audio_options(item), text=item.text)
    with collect_diagnostics() as diagnostics:
        utterance, recording = open_source(inputs, read_options)
    report(each.about(item.labels) if recording else each for each in diagnostics)
    utterance = replace(
        utterance,
        stress=design.stored_stress(item),
        accents=item.accents,
        compatibility=design.compatibility(item),
    )
    if recording is None:
        return OpenItem(item, utterance)
    item = replace(item, audio=recording.name, text=None)
    if utterance.source and utterance.source.tiers == utterance.tiers:  # read from a sidecar file
        item = replace(item, labels=file_of(utterance) or item.labels)
        return OpenItem(item, utterance, recording)
    item = replace(
        item,
        labels=os.path.join(folder, _LABELS_FOLDER, f"{name}.TextGrid"),
        format=None,
        encoding=None,
        phones=utterance.phone_set,
        language=utterance.language,
        tiers=utterance.roles,
    )
    # When the new file is read, its syllables will mask the pitch tracker. A recording that was
    # tracked with no mask is opened again, so that this run gives the same pitch as a later one.
    reusable = recording if recording.voicing_mask else None
    return OpenItem(item, utterance, reusable, registry.dumps(utterance, "textgrid"))


def with_found_structure(
    item: Item, utterance: Utterance, recording: AnalyzedRecording | None, *, has_model: bool
) -> Item:
    """The item with the language of its words, and the stress that its labels lack.

    If a model makes any of its contours, it also gets the accents and phrases that rules chose.
    """
    if utterance.compatibility.stress_by_length:
        return item
    try:
        with collect_diagnostics():
            speech = speech_of(utterance, recording)
    except ProsodyError:  # then the stimuli, which are planned by now, did without syllables
        return item
    if utterance.words:
        item = replace(item, language=item.language or speech.language.name)
    if has_model and not utterance.compatibility.no_text_analysis:
        item = replace(item, accents=prosody_to_store(with_sentences(speech)) or None)
    source, words = stress_to_store(speech) or (None, None)
    return replace(item, stress=source, stresses=words)
