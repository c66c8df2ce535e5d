"""`prosodyio convert`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, tell

ABOUT = "convert label and pitch files"


def add_arguments(parser: Parser) -> None:
    options.add_source(parser, "a label or pitch file, a recording, a folder of them, or -")
    parser.add_argument("target", metavar="OUT", help="a file, a folder, or -")
    options.add_format(parser)
    options.add_pitch(parser)
    options.add_audio(parser)
    options.add_reading(parser)
    options.add_sound(parser)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    files = FileCounter()
    if folder_run := prosodyio.convert(**keywords, on_file=files):
        tell(str(folder_run))
    return files.status
