"""`prosodyio models`."""

import prosodyio

from .parsing import Keywords, Parser
from .printing import show

ABOUT = "list the models, or one's labels, parameters and speakers"


def add_arguments(parser: Parser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument("--speaker", metavar="NAME|PATH", help="show this speaker's values")
    parser.add_argument(
        "--show", action="store_true", help="print the speaker's rfc table, or sun's trees"
    )


def run(keywords: Keywords) -> int:
    show(prosodyio.model_info(**keywords))
    return 0
