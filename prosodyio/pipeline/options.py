"""The types that the public functions take, and the dataclasses that check and carry their options.

An output folder's recipe stores the dataclasses' fields by name. If one is renamed, or gets another
default, the folders that exist will not resume.
"""

import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import IO, Any, ClassVar, Literal, TypeVar, get_args

from ..adapters.objects import DataFrame, Grid, Numbers, PraatObject
from ..core.contour import Contour, PitchRange, Track
from ..core.errors import UsageError, listed, quoted, wrong_kind
from ..core.files import PathLike, is_path, path_of, read_open_text, read_text
from ..core.limits import MAX_F0_HZ, MIN_F0_HZ
from ..core.recording import Recording
from ..core.utterance import Utterance
from ..edits import EDITS
from ..edits.parse import edit_keys, read_edits
from ..models import get_model
from ..models.config.parameters import LITERAL
from ..models.config.settings import checked_settings, global_parameters, split_key
from ..models.config.speaker import Speaker

OpenFile = IO[str] | IO[bytes]
LabelSource = PathLike | bytes | OpenFile | Utterance | Grid | PraatObject | DataFrame
AudioSource = PathLike | IO[bytes] | Recording | tuple[Numbers, float] | PraatObject
PitchSource = Contour | Track | tuple[Numbers, Numbers] | LabelSource | AudioSource
F0Source = PathLike | OpenFile | Track | Contour | tuple[Numbers, Numbers] | PraatObject
TuneSource = PathLike | OpenFile | Mapping[str, str | float | Sequence[str | float]]
SpeakerSource = PathLike | Speaker
Settings = Mapping[str, object]
TierRoles = Mapping[str, str | int]
Target = PathLike | OpenFile
Engine = Literal["world", "psola", "mbrola", "hum"]
Voicing = Literal["both", "recording"]

_MIN_CEILING_TO_FLOOR_RATIO = 1.2


@dataclass(frozen=True)
class AudioOptions:
    """How to read a recording: the limits of its F0 in Hz, its channel from 1, or its F0 itself."""

    pitch_floor: float | None = None
    pitch_ceiling: float | None = None
    channel: int | None = None
    f0: F0Source | None = None
    plain_tracking: ClassVar[bool] = False

    def __post_init__(self) -> None:
        limits = {"--pitch-floor": self.pitch_floor, "--pitch-ceiling": self.pitch_ceiling}
        for flag, hz in limits.items():
            require(hz, Real, flag, "a number in Hz")
            if hz is not None and not MIN_F0_HZ <= hz <= MAX_F0_HZ:
                raise UsageError(f"{flag} cannot be {hz:g}; give {MIN_F0_HZ:g} to {MAX_F0_HZ:g} Hz")
        floor_hz, ceiling_hz = self.pitch_floor or MIN_F0_HZ, self.pitch_ceiling or MAX_F0_HZ
        if floor_hz * _MIN_CEILING_TO_FLOOR_RATIO > ceiling_hz:
            raise UsageError("--pitch-floor is too near --pitch-ceiling, or above it; part them")
        if self.channel is not None and whole_number(self.channel, "channel") < 1:
            raise UsageError(f"there is no channel {self.channel}; --channel counts from 1")

    @property
    def given(self) -> bool:
        """Whether the user set any of them."""
        return any(value is not None for value in vars(self).values())


class PlainAudioOptions(AudioOptions):
    """Those of a design with `Compatibility.plain_tracking`. A new field would change recipes."""

    plain_tracking = True


@dataclass(frozen=True)
class Inputs:
    """What one utterance is read from.

    Attributes:
        labels: The command's input: labels, or a recording that has yet to get some.
        audio: The recording, or a folder to look in.
        pitch: A contour to use in place of a model's, or a folder to look in.
        in_folder_run: If so, a missing recording is an error, where a single file gets a hum.
        text: What is said, if `labels` is a recording or a .pho.
    """

    labels: LabelSource | AudioSource
    audio: AudioSource | None = None
    pitch: PitchSource | None = None
    audio_options: AudioOptions = field(default_factory=AudioOptions)
    in_folder_run: bool = False
    text: PathLike | None = None

    def __post_init__(self) -> None:
        require(self.text, str | os.PathLike, "text", "the words, or the path of their file")

    def refuse_text(self) -> None:
        """Refuse a `text`. This is for an input that has turned out to be labels."""
        if self.text is not None:
            raise UsageError("--text is for a recording or a .pho; other labels have their words")


@dataclass(frozen=True)
class ReadOptions:
    """How to read labels, where their content does not tell.

    Without `with_targets`, a run that writes only new F0 passes over a .utt's own pitch and sound.
    """

    input_format: str | None = None
    encoding: str | None = None
    tiers: TierRoles | None = None
    phones: PathLike | None = None
    language: PathLike | None = None
    with_targets: bool = True

    def __post_init__(self) -> None:
        require(self.input_format, str, "the format", "its name")
        require(self.encoding, str, "encoding", "its name")
        require(self.tiers, Mapping, "tiers", 'a dict such as {"phones": 2}')
        require(self.phones, str | os.PathLike, "phones", "a name or a path")
        require(self.language, str | os.PathLike, "language", "a code or a path")


@dataclass(frozen=True)
class ModelOptions:
    """Which model to run, and how. The first five fields are the user's options.

    Attributes:
        pitch_range: Serves where neither a speaker nor a recording gives a range.
        literal: Makes `literal=yes` the default, as a stimulus design of version 1 needs it.
        edits: The settings that `with_edits_apart` took out of the parameters.
        with_tones: Whether the result gets the model's labels and other tiers.
    """

    model: str | None = None
    tune: TuneSource | None = None
    speaker: SpeakerSource | None = None
    parameters: Settings | None = None
    seed: int = 0
    pitch_range: PitchRange | None = None
    literal: bool = False
    edits: Settings | None = None
    with_tones: bool = True

    def __post_init__(self) -> None:
        require(self.model, str, "model", "a name such as 'rfc'")
        require(self.parameters, Mapping, "parameters", 'a dict such as {"H.rise_amp": 40}')
        for key in self.settings:
            require(key, str, "a key of parameters", "its name")
        object.__setattr__(self, "tune", tune_as_text(self.tune))
        object.__setattr__(self, "seed", whole_number(self.seed or 0, "seed"))

    @property
    def settings(self) -> Settings:
        """The parameters that the user set."""
        return self.parameters or {}

    @property
    def is_literal(self) -> bool:
        """Whether the user, or else a design of version 1, asks for the paper's bare rules."""
        if "literal" in self.settings:
            return LITERAL.parse(self.settings["literal"]) == "yes"
        return self.literal

    @cached_property
    def loaded_speaker(self) -> Speaker:
        """The speaker that was named, or else `male`."""
        if isinstance(self.speaker, Speaker):
            return self.speaker
        return Speaker.load(self.speaker or "male")

    @cached_property
    def tune_text(self) -> str | None:
        """The tune itself, or the content of the file that it names."""
        text = tune_as_text(self.tune)
        return read_text(text) if text and os.path.isfile(text) else text

    @cached_property
    def files(self) -> tuple[str, ...]:
        """The files that these options name."""
        speaker = self.speaker.path if isinstance(self.speaker, Speaker) else self.speaker
        named = (speaker, self.tune, *self.settings.values(), *(self.edits or {}).values())
        return tuple(path for value in named if (path := path_of(value)))

    def with_edits_apart(self, names: Sequence[str] = ()) -> "ModelOptions":
        """These options with their edits checked, and taken out of the parameters.

        A parameter of the model, or of one of the `names`, stays one even if an edit has its name.
        """
        keys = edit_keys(self.settings)
        if not keys:
            return self
        for name in filter(None, [self.model, *names]):
            declared = set(get_model(name).declared).intersection(EDITS)
            keys = [key for key in keys if split_key(key)[1] not in declared]
        if not keys:
            return self
        edits = {key: self.settings[key] for key in keys}
        read_edits(edits)  # refuses a wrong one
        others = {key: value for key, value in self.settings.items() if key not in edits}
        return replace(self, parameters=others, edits=edits)

    def check(self) -> None:
        """Refuse a wrong model, speaker or setting before any file is read."""
        speaker = self.loaded_speaker
        if self.model:
            model = get_model(self.model)
            global_parameters(model, speaker, None, None, checked_settings(model, self.settings))

    def refuse_beside_pitch(self) -> None:
        """Refuse a model's options in a run whose contour comes from `--pitch`."""
        if self.model or self.tune is not None or self.speaker or self.parameters:
            raise UsageError(
                "--pitch gives the whole contour; leave out --model, --tune and --speaker, and "
                "--set only edits"
            )

    def checked_for(self, names: Sequence[str], pitch: object) -> list["ModelOptions"]:
        """The checked options of each named model, in a run that may be given a `pitch`."""
        models = self.with_edits_apart(names).for_models(names)
        for options in models:
            if pitch is not None:
                options.refuse_beside_pitch()
            options.check()
        return models

    def for_models(self, names: Sequence[str]) -> list["ModelOptions"]:
        """These options for each model. Of several, each gets the settings that it declares."""
        if len(names) < 2:
            return [replace(self, model=names[0]) if names else self]
        options, unused = [], set(self.settings)
        for name in names:
            declared = get_model(name).declared
            own = {
                key: value for key, value in self.settings.items() if split_key(key)[1] in declared
            }
            options.append(replace(self, model=name, parameters=own))
            unused -= own.keys()
        if unused:
            raise UsageError(
                f"none of {listed(names)} has {listed(sorted(unused))}; see `prosodyio models NAME`"
            )
        return options


@dataclass(frozen=True)
class SoundOptions:
    """How to make sound, and which phone names a .pho gets."""

    engine: Engine | None = None
    voice: PathLike | None = None
    phone_map: PathLike | None = None
    voicing: Voicing = "both"

    def __post_init__(self) -> None:
        for value, kind in ((self.engine or "world", Engine), (self.voicing, Voicing)):
            if value not in get_args(kind):
                raise UsageError(f"no choice {quoted(value)}; there are: {listed(get_args(kind))}")
        require(self.voice, str | os.PathLike, "voice", "the path of an MBROLA voice")
        require(self.phone_map, str | os.PathLike, "phone_map", "a name or a path")
        if self.engine and (self.engine == "mbrola") != bool(self.voice):
            raise UsageError("--voice and --engine mbrola go together; give the voice's path alone")

    @property
    def needs_recording(self) -> bool:
        """Whether a WAV is resynthesised from a recording."""
        return not self.voice and self.engine != "hum"


Options = TypeVar("Options", ReadOptions, ModelOptions, SoundOptions)


def from_keywords(kind: type[Options], keywords: Mapping[str, Any]) -> Options:
    """Options made of those keywords that are their fields, for a host that serves many calls."""
    names = [each.name for each in fields(kind)]
    return kind(**{name: keywords[name] for name in names if name in keywords})


def require(value: object, kind: Any, what: str, remedy: str) -> None:
    """Refuse a value that is neither None nor of the type `kind`. The message names it `what`."""
    if value is not None and not isinstance(value, kind):
        raise wrong_kind(what, value, remedy)


def one_output(second_argument: Any, output: Any) -> Any:
    """The output of a function that takes it either as its second argument or as `output`."""
    given = [value for value in (second_argument, output) if value is not None]
    if not given:
        raise UsageError("there is no output; give it as the second argument, or as --output")
    if len(given) > 1:
        raise UsageError("the output is given twice; leave out the second argument, or --output")
    return given[0]


def whole_number(value: Any, what: str) -> int:
    """The value as an int, if it is an integer of Python's or numpy's. Any other is refused."""
    try:
        return operator.index(value)
    except TypeError:
        raise wrong_kind(what, value, "a whole number") from None


def names_in(given: str | Iterable[str] | None, what: str) -> list[str]:
    """The names in a list, or between commas."""
    if given is None or given == "":
        return []
    items = list(given) if isinstance(given, list | tuple) else [given]
    names = []
    for item in items:
        if not isinstance(item, str):
            raise wrong_kind(what, item, "a name, or a list of names")
        names += [name.strip() for name in item.split(",")]
    return names


def tune_as_text(tune: TuneSource | None) -> str | None:
    """A tune as `--tune` takes it: its own text, or the name of its file."""
    if tune is None or isinstance(tune, str):
        return tune
    if is_path(tune):
        read_text(tune)  # a missing file must not pass for the text of a tune
        return os.fspath(tune)
    if isinstance(tune, Mapping):
        return " ".join(_tune_item(place, labels) for place, labels in tune.items())
    if hasattr(tune, "read"):
        return path_of(tune) or read_open_text(tune)
    raise wrong_kind("tune", tune, 'text such as "lemon=H", or a dict such as {"lemon": "H"}')


def _tune_item(place: object, labels: object) -> str:
    """One entry of a tune's dict as text, such as `morning=Hd,B`."""
    if not isinstance(place, str) or len(place.split()) != 1:
        raise UsageError(
            f"the tune has the place {quoted(place)}; give one word, or a syllable such as '@4'"
        )
    given = labels if isinstance(labels, list | tuple) else [labels]
    names = [name for label in given for name in str(label).replace(",", " ").split()]
    return f"{place.strip()}={','.join(names)}"
