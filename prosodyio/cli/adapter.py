"""`prosodyio adapter`."""

from argparse import SUPPRESS
from pathlib import Path

import prosodyio

from . import generate, options
from .parsing import Keywords, Parser
from .printing import show

ABOUT = "print the path of the Festival module or the Praat plug-in"


def add_arguments(parser: Parser) -> None:
    parser.add_argument("host", choices=("festival", "praat"))
    parser.add_argument(
        "--install",
        nargs="?",
        const=True,
        metavar="FOLDER",
        help="praat: install the plug-in into Praat's preferences folder",
    )
    # How the host-side files call us; not for users.
    parser.add_argument("--serve", nargs="?", const="", help=SUPPRESS)


def run(keywords: Keywords) -> int:
    if "serve" not in keywords:
        for path in prosodyio.adapter(**keywords):
            show(str(path))
    elif keywords["host"] == "festival":
        _serve_festival()
    else:
        _serve_praat(keywords["serve"])
    return 0


def _serve_festival() -> None:
    from ..hosts.festival import Use, serve
    from ..pipeline.options import ModelOptions, ReadOptions

    parser = Parser(prog="prosodyio generate", add_help=False)
    options.add_model(parser, "tune", "speaker", "seed")
    options.add_pitch(parser)
    options.add_reading(parser)

    def parse_use(arguments: list[str]) -> Use:
        keywords = parser.keywords(["--model", *arguments])
        reading, model = options.typed(ReadOptions, keywords), options.typed(ModelOptions, keywords)
        return Use(reading, model, keywords.get("pitch"))

    serve(parse_use)


def _serve_praat(folder: str) -> None:
    from ..hosts.praat import serve

    parser = Parser(prog="prosodyio generate")
    generate.add_arguments(parser)
    serve(Path(folder), lambda arguments: generate.run(parser.keywords(arguments)))
