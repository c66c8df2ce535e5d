"""The table of options: each argument of a public function, with its flag and its help.

A command's flags and `--help` are built from `OPTIONS`, and so is the `Args:` section of each
function's docstring. To add an option, give the function the keyword, and add an `Option` to its
row. Defaults stand in the signatures alone.

`--help` reads this module, so it imports nothing slow.
"""

import inspect
import textwrap
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

from ..core.errors import with_keywords
from ..edits import edit_examples

Function = TypeVar("Function", bound=Callable[..., object])

# What a flag takes. A "name" is given once and holds no comma, "repeated" values make a list,
# KEY=VALUE "pairs" make a dict, a "switch" takes no value, and an "optional" value may be left out.
ValueType = Literal["text", "int", "float", "name", "repeated", "pairs", "switch", "optional"]

# These stand in the place of a flag.
POSITIONAL = "positional"
PYTHON_ONLY = "Python only"


class Option(NamedTuple):
    """One argument of a function, and of its command.

    Attributes:
        keyword: Its name in Python.
        flag: Its long flag, or else POSITIONAL or PYTHON_ONLY.
        metavar: What stands for its value in `--help`.
        help: For `--help` and the docstring alike. Like a message, it is written with flags, which
            the docstring respells as keywords. An option without help is hidden.
        python: What only the docstring adds, such as the objects that can stand for a file.
        type: What the flag takes.
        choices: The values that the flag allows, if they are few.
        required: Whether the command insists on it.
        group: The heading under which `--help` lists it.
    """

    keyword: str
    flag: str
    metavar: str
    help: str
    python: str = ""
    type: ValueType = "text"
    choices: tuple[str, ...] = ()
    required: bool = False
    group: str = ""

    def worded(self, help: str, *, python: str = "", metavar: str = "") -> "Option":
        """The same option in one command's own words."""
        return self._replace(help=help, python=python, metavar=metavar or self.metavar)


def document_arguments(function: Function) -> Function:
    """Put an `Args:` section into a public function's docstring, before its other sections."""
    options = {option.keyword: option for option in OPTIONS[function.__name__]}
    lines = ["Args:"]
    for keyword in inspect.signature(function).parameters:
        option = options[keyword]
        text = f"{keyword}: {with_keywords(option.help)} {option.python}"
        lines += textwrap.wrap(
            text, 92, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
        )
    docstring = inspect.getdoc(function) or ""  # `python -OO` leaves none
    next_heading = "Returns:" if "Returns:" in docstring else "Example:"
    function.__doc__ = docstring.replace(next_heading, "\n".join([*lines, "", next_heading]), 1)
    return function


# ---- Inputs and outputs

SOURCE = Option(
    "source",
    POSITIONAL,
    "IN",
    "A label file, a recording, a folder of either, or - for standard input.",
    python="Labels may take any form that `read` takes.",
    required=True,
)
CORPUS = Option(
    "corpus",
    POSITIONAL,
    "CORPUS",
    "A folder of one speaker's recordings, with their labels or transcripts; or one recording.",
    required=True,
)
TEXT = Option(
    "text",
    "--text",
    "TEXT|FILE",
    "What is said in a recording or a .pho that is the input: the words, their file, or a folder "
    "of such files. By default the label file, .txt or .lab of the recording's name.",
)
PITCH = Option(
    "pitch",
    "--pitch",
    "FILE",
    "A contour to use in place of a model's: a PitchTier, a Pitch, a track or a recording.",
    python="It may also be a Contour or a Track.",
)
OUTPUT = Option(
    "output",
    "--output",
    "OUT",
    "A file to write, in the format of its extension (.pho, .wav, .csv, .TextGrid, .PitchTier, "
    ".utt, .png, .svg, ...); - for standard output; or the output folder.",
    python="It may also be an open file, or a list of files.",
    type="repeated",
    required=True,
)
FORMAT = Option(
    "format",
    "--to",
    "FORMAT",
    "The output's format, such as pho, where no extension tells it. A folder takes one or more.",
    type="repeated",
)
FORMAT_OR_TEXTGRID = FORMAT.worded(
    "The output's format, where no extension tells it. A folder takes one or more, and by default "
    "textgrid."
)

# ---- The recording

AUDIO = Option(
    "audio",
    "--audio",
    "FILE|FOLDER",
    "The recording, or a folder to look in. By default, where one is needed, the sound file of the "
    "labels' name.",
    python="It may also be (samples, rate in Hz), a Recording or a parselmouth Sound.",
    group="recording",
)
PITCH_FLOOR = Option(
    "pitch_floor",
    "--pitch-floor",
    "HZ",
    "The lowest F0 to look for in the recording, in Hz. By default it is found.",
    type="float",
    group="recording",
)
PITCH_CEILING = Option(
    "pitch_ceiling",
    "--pitch-ceiling",
    "HZ",
    "The highest F0 to look for, in Hz.",
    type="float",
    group="recording",
)
CHANNEL = Option(
    "channel",
    "--channel",
    "N",
    "The speaker's channel, from 1. By default the one that fits the labels, or the mix.",
    type="int",
    group="recording",
)
CHANNEL_OR_MIX = CHANNEL.worded("The speaker's channel, from 1. By default they are mixed.")
F0 = Option(
    "f0",
    "--f0",
    "FILE|FOLDER",
    "The recording's own F0 as you corrected it: a Praat Pitch, a track, or a folder of them.",
    group="recording",
)
TRACKING = (PITCH_FLOOR, PITCH_CEILING, CHANNEL, F0)
CORPUS_RECORDINGS = (
    AUDIO.worded("The folder of the recordings, if they do not lie beside the labels."),
    PITCH_FLOOR,
    PITCH_CEILING,
    CHANNEL,
    F0.worded("A folder of the F0 that you corrected: Praat Pitch files or tracks of those names."),
)

# ---- The model

MODEL = Option(
    "model",
    "--model",
    "NAME",
    "The model; `prosodyio models` lists them.",
    type="name",
    group="model",
)
MODELS = MODEL._replace(
    help=f"{MODEL.help} By default the one whose tiers the file holds, else rfc. Several can share "
    "a picture.",
    type="repeated",
)
TUNE = Option(
    "tune",
    "--tune",
    "TUNE",
    'Labels, as in "lemon=H morning=Hd,B", or a file that holds them.',
    python='It may also be a dict such as {"lemon": "H"}.',
    group="model",
)
SPEAKER = Option(
    "speaker",
    "--speaker",
    "NAME|PATH",
    "One of male, female, slt and slt-analysed, or a trained speaker file.",
    python="It may also be a Speaker.",
    group="model",
)
PARAMETERS = Option(
    "parameters",
    "--set",
    "KEY=VALUE",
    "The model's parameters, as in --set H.rise_amp=4st (the key lemon:H.rise_amp names one "
    "accent). A bare number is in the unit that `prosodyio models NAME` lists.",
    type="pairs",
    group="model",
)
PARAMETERS_OR_EDITS = PARAMETERS.worded(
    f"{PARAMETERS.help} Edits (see `prosodyio edit --help`) apply after the model."
)
SEED = Option(
    "seed",
    "--seed",
    "N",
    "Decides all that is drawn at random; by default 0.",
    type="int",
    group="model",
)

# ---- Reading labels

INPUT_FORMAT = Option(
    "input_format",
    "--from",
    "FORMAT",
    "The input's format, such as htk, if its content misleads.",
    group="reading",
)
TIERS = Option(
    "tiers",
    "--tier",
    "ROLE=NAME|NUMBER",
    "The tier for a role, by name, by number from 1, or none, as in --tier phones=2 (the roles are "
    "phones, syllables, words, phrases, utterances, tones and pos).",
    type="pairs",
    group="reading",
)
PHONES = Option(
    "phones",
    "--phones",
    "SET|PATH",
    "The phone set, such as arpabet or ipa, or the path of your table.",
    group="reading",
)
LANGUAGE = Option(
    "language",
    "--language",
    "CODE|PATH",
    "A code such as en, de or nl, or the path of your language file.",
    group="reading",
)
ENCODING = Option(
    "encoding",
    "--encoding",
    "ENCODING",
    "The code page of text that is not Unicode, such as cp1250.",
    group="reading",
)
READING = (INPUT_FORMAT, TIERS, PHONES, LANGUAGE, ENCODING)

# ---- Making sound

ENGINE = Option(
    "engine",
    "--engine",
    "",
    "What makes a WAV. By default world with a recording, else hum.",
    choices=("world", "psola", "mbrola", "hum"),
    group="sound",
)
VOICE = Option(
    "voice",
    "--voice",
    "PATH",
    "The path of an MBROLA voice, which then makes the WAV.",
    group="sound",
)
PHONE_MAP = Option(
    "phone_map",
    "--phone-map",
    "VOICE|PATH",
    "Renames the phones of a .pho: us1, us2, us3, en1, nl2, nl3, cr1, or the path of your map.",
    group="sound",
)
VOICING = Option(
    "voicing",
    "--voicing",
    "",
    'F0 sounds where "both" labels and recording are voiced (the default), or the "recording".',
    choices=("both", "recording"),
    group="sound",
)
SOUND = (ENGINE, VOICE, PHONE_MAP, VOICING)

# ---- Cores and folders

JOBS = Option(
    "jobs",
    "--jobs",
    "N",
    "The number of cores to use; by default all.",
    type="int",
    group="cores and folders",
)
CLUSTER = Option(
    "cluster",
    "--cluster",
    "ADDRESS|local",
    'The address of a Dask scheduler to run a folder on, or "local".',
    group="cores and folders",
)
FORCE = Option(
    "force",
    "--force",
    "",
    "Write into a folder that already holds files.",
    type="switch",
    group="cores and folders",
)
RESUME = Option(
    "resume",
    "--resume",
    "",
    "Make only the files that the same run has not made yet.",
    type="switch",
    group="cores and folders",
)
ON_FILE = Option(
    "on_file",
    PYTHON_ONLY,
    "",
    "Called with the path of each file of a folder, and its error or None. By default an error "
    "becomes a warning.",
)
FOLDER_RUN = (JOBS, CLUSTER, FORCE, RESUME, ON_FILE)

# ---- The options of each public function, in the order of `--help`

OPTIONS: dict[str, tuple[Option, ...]] = {
    "align": (
        SOURCE.worded(
            "A recording, or a folder of recordings; or labels of words or sentences, which get "
            "phones added.",
            python="A recording may be (samples, rate in Hz), a Recording or a parselmouth Sound.",
        ),
        TEXT.worded(
            "What is said: the words, a file of them, a label file of words or sentences, or a "
            "folder of such files. By default the .txt, .lab or label file of the recording's name."
        ),
        OUTPUT.worded(
            "A file to write, in the format of its extension (.TextGrid, .eaf, .ctm, .lab, .csv, "
            "...); - for standard output; or the output folder.",
            python=OUTPUT.python,
        ),
        FORMAT_OR_TEXTGRID,
        AUDIO.worded(
            "The recording, if the input is labels. By default the one of their name.",
            metavar="FILE",
        ),
        CHANNEL_OR_MIX,
        INPUT_FORMAT,
        TIERS,
        LANGUAGE.worded(f"{LANGUAGE.help} By default it is guessed."),
        ENCODING,
        *FOLDER_RUN,
    ),
    "generate": (
        SOURCE,
        OUTPUT,
        FORMAT,
        TEXT,
        AUDIO,
        *TRACKING,
        MODELS,
        TUNE,
        SPEAKER,
        PARAMETERS_OR_EDITS,
        SEED,
        PITCH,
        *READING,
        *SOUND,
        *FOLDER_RUN,
    ),
    "edit": (
        SOURCE,
        PARAMETERS._replace(
            metavar="[PLACE:]EDIT=VALUE",
            help="The edits, as in --set lemon:height=3st (the place is a word, a syllable such as "
            f"@4, FROM..TO of those, or 0.5s..0.9s). They are {edit_examples()}. A bare number is "
            "in semitones, ms or dB, or for a frequency in Hz.",
            group="",
        ),
        SEED._replace(group=""),
        OUTPUT,
        FORMAT,
        TEXT,
        AUDIO,
        *TRACKING,
        *READING,
        *SOUND,
        *FOLDER_RUN,
    ),
    "convert": (
        SOURCE.worded(
            "A label or pitch file; a recording, which gives its F0; a folder of such files; or - "
            "for standard input.",
            python="Labels and pitch may take any form that `read` takes.",
        ),
        Option("target", POSITIONAL, "OUT", "The output, unless --output gives it."),
        OUTPUT._replace(required=False),
        FORMAT,
        PITCH.worded(
            "A contour to put onto the utterance, time for time: a PitchTier, a Pitch, a track or "
            "a recording.",
            python=PITCH.python,
        ),
        AUDIO,
        *TRACKING,
        *READING,
        *SOUND,
        *FOLDER_RUN,
    ),
    "analyze": (
        SOURCE,
        OUTPUT._replace(required=False),
        FORMAT_OR_TEXTGRID,
        Option(
            "statistics",
            "--statistics",
            "FILE",
            "A file for the model's statistics of all the input, which dobnikar has: a .csv for "
            "the table, or a .png, .svg or .pdf for the picture.",
            python="It may also be a list of files.",
            type="repeated",
        ),
        MODEL.worded(f"{MODEL.help} By default rfc."),
        TUNE.worded(
            'The accents to fit, as in "lemon=H morning=Hd", or a file that holds them.',
            python=TUNE.python,
        ),
        SPEAKER,
        PARAMETERS,
        TEXT,
        AUDIO,
        *TRACKING,
        *READING,
        *SOUND,
        *FOLDER_RUN,
    ),
    "train": (
        CORPUS,
        OUTPUT._replace(type="text").worded(
            "The speaker file to write. If it exists, its other models stay.", metavar="PATH"
        ),
        Option("credit", "--credit", "CREDIT", "Where the corpus came from, kept in the file."),
        MODEL._replace(required=True),
        PARAMETERS.worded(
            "Parameters to hold fixed, each in the unit that `prosodyio models NAME` lists."
        ),
        Option(
            "labels",
            "--labels",
            "",
            'The accents to train on: those of each "file" (the default), which come from its tone '
            'tier or else from rules; or the "analysed", which `analyze` finds in each recording.',
            choices=("file", "analysed"),
        ),
        TEXT.worded(
            "The folder of the transcripts, if they do not lie beside the recordings; or the words "
            "of the one recording."
        ),
        *CORPUS_RECORDINGS,
        *READING,
        JOBS,
        CLUSTER,
        ON_FILE,
    ),
    "evaluate": (
        CORPUS,
        Option(
            "folds",
            "--folds",
            "K",
            "Cross-validate in so many parts: each file is predicted by a speaker that was trained "
            "on the other parts.",
            type="int",
        ),
        MODEL._replace(required=True),
        SPEAKER,
        PARAMETERS,
        SEED,
        *CORPUS_RECORDINGS,
        *READING,
        JOBS,
        CLUSTER,
        ON_FILE,
    ),
    "stimuli": (
        SOURCE.worded(
            "A label file, a recording, a folder of either, or a design.", metavar="IN|DESIGN.toml"
        ),
        Option("folder", PYTHON_ONLY, "", "The folder of the set, unless --output gives it."),
        OUTPUT._replace(type="text").worded("The folder of the set.", metavar="DIR"),
        Option(
            "vary",
            "--vary",
            "KEY=FROM:TO:STEPS[:st|erb]",
            "The levels of a factor, as FROM:TO:STEPS or as A,B,C. Factors cross. The key is an "
            "edit (see `prosodyio edit --help`), a parameter, WORD:parameter, WORD:label, morph, "
            "model, speaker, seed, or tune (levels between |). Edits alone start from the "
            "speaker's own F0.",
            python='Levels may be a list, as in {"H.rise_amp": [20, 40]}.',
            type="pairs",
        ),
        Option(
            "together",
            "--together",
            "KEY,KEY",
            "Factors that step together, and so do not cross.",
            python="A list holds one such group in each item.",
            type="repeated",
        ),
        Option(
            "responses",
            "--responses",
            "A,B",
            'The buttons of the Praat experiment, such as "statement,question".',
            python="It may also be a list of them.",
        ),
        Option(
            "morph",
            "--morph",
            "FILE",
            "The recording or contour that the factor morph reaches at 1.",
        ),
        Option("control", "--control", "", "Add a stimulus with the original F0.", type="switch"),
        Option(
            "level",
            "--level",
            "DB",
            "The RMS level in dB re full scale; by default -26.",
            type="float",
        ),
        Option("ramp", "--ramp", "MS", "The fade at each end, in ms.", type="float"),
        Option("pad", "--pad", "MS", "The silence at each end, in ms.", type="float"),
        Option(
            "rate",
            "--rate",
            "HZ",
            "The sample rate in Hz; by default the lowest of the recordings.",
            type="int",
        ),
        Option(
            "own_lengths",
            "--own-lengths",
            "",
            "Do not pad the sounds to one length.",
            type="switch",
        ),
        TEXT,
        AUDIO._replace(python=""),  # a design names files, so no object will do
        *TRACKING,
        MODEL,
        TUNE,
        SPEAKER._replace(python=""),
        PARAMETERS_OR_EDITS,
        SEED,
        PITCH._replace(python=""),
        *READING,
        *SOUND,
        JOBS,
        CLUSTER,
        FORCE,
        RESUME,
    ),
    "say": (
        Option(
            "text",
            POSITIONAL,
            "TEXT",
            "The text, which may hold *emphasis* and SSML; or - to read it from standard input.",
            required=True,
        ),
        Option(
            "synthesizer",
            "--synthesizer",
            "",
            "What speaks the text; by default espeak. Festival speaks only English.",
            choices=("espeak", "festival"),
        ),
        OUTPUT.worded(
            "A file to write, in the format of its extension (.wav, .pho, .csv, .TextGrid, "
            ".PitchTier, .utt, .png, .svg, ...); or - for standard output.",
            python=OUTPUT.python,
        ),
        FORMAT.worded("The output's format, such as pho, where no extension tells it."),
        MODELS.worded(f"{MODEL.help} By default rfc. Several can share a picture."),
        TUNE,
        SPEAKER,
        PARAMETERS_OR_EDITS,
        SEED,
        PITCH,
        INPUT_FORMAT.worded(""),  # text has no format, but scripts may pass --from
        TIERS,
        PHONES,
        LANGUAGE.worded(
            "A code of eSpeak NG, such as en, nl or sl; or the path of your language file, which "
            "is named after the code."
        ),
        ENCODING,
        ENGINE.worded("What makes a WAV; by default world."),
        VOICE,
        PHONE_MAP,
        VOICING,
    ),
    "info": (
        SOURCE.worded("A label file, a recording, or - for standard input.", python=SOURCE.python),
        TEXT.worded(
            "What is said in a recording that is the input: the words, or their file. By default "
            "the label file, .txt or .lab of the recording's name."
        ),
        AUDIO.worded(
            "The recording, in which the syllables are found if there are no phones. By default "
            "the sound file of the labels' name.",
            python=AUDIO.python,
        ),
        *TRACKING,
        *READING,
    ),
    "model_info": (
        Option("name", POSITIONAL, "NAME", "The model to describe in full; else each gets a line."),
        SPEAKER._replace(help="The speaker whose values are listed; by default male.", group=""),
        Option(
            "show",
            "--show",
            "",
            "Give the speaker's own table for rfc, or trees for sun, instead.",
            type="switch",
        ),
    ),
    "adapter": (
        Option(
            "host",
            POSITIONAL,
            "",
            "The program that is to call prosodyio.",
            choices=("festival", "praat"),
            required=True,
        ),
        Option(
            "install",
            "--install",
            "FOLDER",
            "For Praat: install the plug-in into its preferences folder, or into the folder named.",
            python="True stands for the former.",
            type="optional",
        ),
        Option("serve", "--serve", "FOLDER", "", type="optional"),  # for the host-side files
    ),
    # The functions below are no commands.
    "read": (
        SOURCE.worded(
            'A path, "-" for standard input, an open file, a file\'s content (bytes, or text of '
            "several lines), an Utterance, a TextGrid of parselmouth, praatio, tgt or textgrid, or "
            "a DataFrame with the columns start and end (in seconds), label, and perhaps tier."
        ),
        INPUT_FORMAT._replace(keyword="format"),
        TIERS,
        PHONES,
        LANGUAGE,
        ENCODING,
    ),
    "track_pitch": (
        AUDIO.worded("The recording's file.", python=AUDIO.python),
        PITCH_FLOOR,
        PITCH_CEILING,
        CHANNEL_OR_MIX,
    ),
    "write": (
        Option("item", PYTHON_ONLY, "", "What to write."),
        Option(
            "paths",
            PYTHON_ONLY,
            "",
            'Files, by their paths or open, each in the format of its extension; "-" is standard '
            "output.",
        ),
        FORMAT.worded('The format where no extension tells it, such as "htk".'),
        *SOUND,
    ),
    "dumps": (
        Option("item", PYTHON_ONLY, "", "What to write."),
        FORMAT.worded('A text format, such as "pho", "textgrid" or "csv".'),
    ),
    "to_textgrid": (
        Option(
            "item",
            PYTHON_ONLY,
            "",
            "What holds the tiers. Its pitch in Hz becomes the point tier `f0`.",
        ),
    ),
}

# What Festival's `(prosodyio.use ...)` takes of the options of `generate`.
FESTIVAL_OPTIONS = (MODEL, TUNE, SPEAKER, PARAMETERS_OR_EDITS, SEED, PITCH, *READING)
