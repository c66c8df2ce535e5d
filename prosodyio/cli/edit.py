"""`prosodyio edit`."""

import prosodyio

from . import options
from .parsing import Keywords, Pairs, Parser
from .printing import FileCounter, tell

ABOUT = "change a recording's own pitch, timing or level, and nothing else"


def add_arguments(parser: Parser) -> None:
    options.add_source(parser)
    parser.add_argument(
        "--set",
        dest="parameters",
        action=Pairs,
        metavar="[PLACE:]EDIT=VALUE",
        help="shift=2st, scale=1.5, height=3st, peak_f0=180Hz, peak_time=40ms, final=6st, "
        "final_f0=220Hz, targets=..., duration=1.2, gain=4dB, lowpass=400Hz, pitch_from=FILE, "
        "duration_from=FILE, random_pitch=1st, random_duration=0.1 or random_gain=2dB. PLACE is a "
        "word, a syllable (@4), FROM..TO of those, or 0.5s..0.9s",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="for the random edits (default 0)")
    options.add_outputs(parser)
    options.add_text(parser)
    options.add_audio(parser)
    options.add_reading(parser)
    options.add_sound(parser)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    files = FileCounter()
    outcome = prosodyio.edit(**keywords, on_file=files)
    if isinstance(outcome, prosodyio.FolderRun):
        tell(str(outcome))
    return files.status
