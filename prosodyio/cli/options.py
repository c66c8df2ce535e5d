"""The options that several commands share."""

from argparse import SUPPRESS
from dataclasses import fields
from typing import Any, TypeVar

from .parsing import Keywords, One, Pairs, Parser

Options = TypeVar("Options")


def typed(kind: type[Options], keywords: Keywords) -> Options:
    """The keywords that belong to one of the option values, for a host that serves many calls."""
    declared: Any = kind
    return kind(**{f.name: keywords[f.name] for f in fields(declared) if f.name in keywords})


def add_source(
    parser: Parser, about: str = "a label file, a recording, a folder of either, or -"
) -> None:
    parser.add_argument("source", metavar="IN", help=about)


def add_corpus(parser: Parser) -> None:
    parser.add_argument(
        "corpus",
        metavar="CORPUS",
        help="a folder of one speaker's recordings, with their labels or text",
    )


def add_reading(parser: Parser, *, from_file: bool = True, with_phones: bool = True) -> None:
    add = parser.add_argument_group("reading").add_argument
    about = "the input's format, if its content misleads"
    add("--from", dest="input_format", metavar="FORMAT", help=about if from_file else SUPPRESS)
    add(
        "--tier",
        dest="tiers",
        action=Pairs,
        metavar="ROLE=NAME|NUMBER",
        help="a tier, or none: for phones, syllables, words, phrases, utterances, tones or pos",
    )
    if with_phones:
        add("--phones", metavar="SET|PATH", help="the phone set (arpabet, ipa, ...) or your table")
    add("--language", metavar="CODE|PATH", help="a code such as en, de or fr, or your own file")
    add("--encoding", help="the code page of a file that is not Unicode, such as cp1250")


def add_model(parser: Parser, *others: str, several: bool = False, required: bool = False) -> None:
    """`--model` and `--set`, and those of "tune", "speaker" and "seed" that are among `others`."""
    add = parser.add_argument_group("model").add_argument
    add(
        "--model",
        action="append" if several else One,
        required=required,
        metavar="NAME",
        help="see `prosodyio models`",
    )
    if "tune" in others:
        add("--tune", help='labels, as in "Marianna=H marmalade=Hd,B", or a file that holds them')
    if "speaker" in others:
        add(
            "--speaker",
            metavar="NAME|PATH",
            help="male, female, slt, slt-analysed, or a trained file",
        )
    add(
        "--set",
        dest="parameters",
        action=Pairs,
        metavar="KEY=VALUE",
        help="a parameter; WORD:KEY=VALUE sets it for one accent. Or an edit: see `edit --help`",
    )
    if "seed" in others:
        add("--seed", type=int, metavar="N", help="for all that is drawn at random (default 0)")


def add_audio(parser: Parser) -> None:
    add = parser.add_argument_group("recording").add_argument
    add(
        "--audio",
        metavar="FILE|FOLDER",
        help="the recording (default, where one is needed: the sound file of the same name)",
    )
    add("--pitch-floor", type=float, metavar="HZ", help="the lowest F0 to look for in it")
    add("--pitch-ceiling", type=float, metavar="HZ", help="the highest F0 to look for in it")
    add("--channel", type=int, metavar="N", help="the speaker's channel, from 1")
    add("--f0", metavar="FILE|FOLDER", help="its F0 as you corrected it: a Praat Pitch or a track")


def add_text(parser: Parser) -> None:
    parser.add_argument(
        "--text",
        metavar="TEXT|FILE",
        help="what is said in a recording that is IN (default: the .txt or .lab of the same name)",
    )


def add_pitch(parser: Parser) -> None:
    parser.add_argument(
        "--pitch",
        metavar="FILE",
        help="take the contour from a PitchTier, Pitch, track or recording",
    )


def add_sound(parser: Parser) -> None:
    add = parser.add_argument_group("sound").add_argument
    add(
        "--engine",
        choices=("world", "psola", "mbrola", "hum"),
        help="how a WAV is made (default: world with a recording, else hum)",
    )
    add("--voice", metavar="PATH", help="make the WAV with MBROLA and this voice")
    add(
        "--phone-map",
        metavar="VOICE|PATH",
        help="rename the phones of a .pho: us1, us2, us3, en1, nl2, nl3, cr1 or your file",
    )
    add(
        "--voicing",
        choices=("both", "recording"),
        help="F0 sounds where labels and recording are both voiced (default), or the recording",
    )


def add_format(parser: Parser) -> None:
    parser.add_argument(
        "--to",
        dest="format",
        action="append",
        metavar="FORMAT",
        help="the output's format, for - or a folder, or where the extension is not enough",
    )


def add_outputs(
    parser: Parser,
    *,
    required: bool = True,
    about: str = ".pho, .wav, .csv, .TextGrid, .PitchTier, .utt, .png, .svg, ... or -",
) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        required=required,
        metavar="OUT",
        help=f"{about}; may be repeated",
    )
    add_format(parser)


def add_workers(parser: Parser, *, output_folder: bool = True) -> None:
    add = parser.add_argument_group("cores and folders").add_argument
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--cluster", metavar="ADDRESS|local", help="run on a Dask cluster")
    if output_folder:
        add("--force", action="store_true", help="write into a folder that already holds files")
        add("--resume", action="store_true", help="make only what the same run has not made yet")
