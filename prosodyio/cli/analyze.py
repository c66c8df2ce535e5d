"""`prosodyio analyze`."""

import prosodyio

from . import options
from .parsing import Keywords, Parser
from .printing import FileCounter, show, tell

ABOUT = "describe a recording's F0 in editable tiers"


def add_arguments(parser: Parser) -> None:
    options.add_source(parser)
    options.add_outputs(parser, required=False)
    parser.add_argument(
        "--statistics",
        action="append",
        metavar="FILE",
        help="for dobnikar, the corpus statistics as a .csv table or a .png; may be repeated",
    )
    options.add_model(parser, "tune", "speaker")
    options.add_text(parser)
    options.add_audio(parser)
    options.add_reading(parser)
    options.add_sound(parser)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    from ..pipeline.analyze import summary_of

    files = FileCounter()
    outcome = prosodyio.analyze(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        if outcome.report:
            show(outcome.report)
        tell(str(outcome))
    elif "-" in keywords.get("output", ()):
        tell(f"{keywords['source']}: {summary_of(outcome)}")
    else:
        show(f"{keywords['source']}: {summary_of(outcome)}")
    return files.status
