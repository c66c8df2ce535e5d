"""`prosodyio stimuli`."""

import os

import prosodyio

from . import options
from .parsing import Keywords, Pairs, Parser
from .printing import tell

ABOUT = "make a checked set of stimuli"


def add_arguments(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "source",
        metavar="IN|DESIGN.toml",
        help="labels, a recording, a folder of either, or a design",
    )
    add("-o", "--output", dest="folder", required=True, metavar="DIR", help="the folder of the set")
    add(
        "--vary",
        action=Pairs,
        metavar="KEY=FROM:TO:STEPS[:st|erb]",
        help="or KEY=A,B,C. KEY is an edit (see `prosodyio edit --help`), a parameter, "
        "WORD:parameter, WORD:label, morph, model, speaker, seed, or tune (levels between |)",
    )
    add("--together", action="append", metavar="KEY,KEY", help="factors that step together")
    add("--responses", metavar="A,B", help="the buttons of the Praat experiment")
    add("--morph", metavar="FILE", help="the recording or contour that morph=1 stands for")
    add("--control", action="store_true", help="add a stimulus with the original F0")
    add("--level", type=float, metavar="DB", help="RMS level re full scale (default -26)")
    add("--ramp", type=float, metavar="MS", help="fade in and out")
    add("--pad", type=float, metavar="MS", help="silence at each end")
    add(
        "--rate", type=int, metavar="HZ", help="sample rate (default: the lowest of the recordings)"
    )
    add("--own-lengths", action="store_true", help="do not pad to one length")
    options.add_text(parser)
    options.add_audio(parser)
    options.add_model(parser, "tune", "speaker", "seed")
    options.add_pitch(parser)
    options.add_reading(parser)
    options.add_sound(parser)
    options.add_workers(parser)


def run(keywords: Keywords) -> int:
    rows = prosodyio.stimuli(**keywords)
    warned = sum(1 for row in rows if row["warnings"])
    page = os.path.join(keywords["folder"], "index.html")
    tell(f"{len(rows)} stimuli, {warned} with warnings; open {page}")
    return 0
