"""`prosodyio align`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, tell

ABOUT = "find the words, phones and stress of a recording, given its text"


def add_arguments(parser: Parser) -> None:
    options.add_source(parser, "a recording, labels that lack phones, or a folder of recordings")
    options.add_text(parser)
    options.add_outputs(parser, about=".TextGrid, .eaf, .ctm, .lab, .csv, ... or -")
    add = parser.add_argument_group("recording").add_argument
    add("--audio", metavar="FILE", help="the recording, if IN is labels (default: of their name)")
    add("--channel", type=int, metavar="N", help="the speaker's channel, from 1")
    options.add_reading(parser, with_phones=False)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    files = FileCounter()
    outcome = prosodyio.align(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        tell(str(outcome))
    return files.status
