"""`prosodyio say`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser

ABOUT = "speak plain text on a model's contour"


def add_arguments(parser: Parser) -> None:
    parser.add_argument(
        "text", metavar="TEXT", help="the text, or - to read it from standard input"
    )
    parser.add_argument(
        "--synthesizer",
        choices=("espeak", "festival"),
        help="what speaks the text (festival: English only)",
    )
    options.add_outputs(parser)
    options.add_model(parser, "tune", "speaker", "seed", several=True)
    options.add_pitch(parser)
    options.add_reading(parser, from_file=False)
    options.add_sound(parser)


def run(keywords: Keywords) -> int:
    keywords.pop("input_format", None)  # text has no format, but scripts may pass --from
    prosodyio.say(**keywords)
    return 0
