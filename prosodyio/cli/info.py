"""`prosodyio info`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser
from .printing import show

ABOUT = "show a file's tiers, their roles and its numbered syllables"


def add_arguments(parser: Parser) -> None:
    options.add_source(parser, "a label file, a recording, or -")
    options.add_text(parser)
    options.add_audio(parser)
    options.add_reading(parser)


def run(keywords: Keywords) -> int:
    show(prosodyio.info(**keywords))
    return 0
