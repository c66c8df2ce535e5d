"""`prosodyio train`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, tell

ABOUT = "learn a speaker from a corpus"


def add_arguments(parser: Parser) -> None:
    options.add_corpus(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="PATH",
        help="the speaker file; its other models stay",
    )
    parser.add_argument("--credit", help="where the corpus came from, kept in the file")
    options.add_model(parser, required=True)
    parser.add_argument(
        "--labels",
        choices=("file", "analysed"),
        help="the accents to train on: the files' own (default), or those that `analyze` hears",
    )
    options.add_text(parser)
    options.add_audio(parser)
    options.add_reading(parser)
    options.add_workers(parser, output_folder=False)


def run(keywords: Keywords) -> int:
    files = FileCounter()
    prosodyio.train(**keywords, on_file=files)
    tell(f"trained {keywords['model']} on {files.done} file(s); {files.failed} failed")
    return files.status
