"""Commands that make a stimulus set in the folder `set`, and readers of what it holds."""

import csv
import html
import re
from pathlib import Path

from helpers import CASES, LEMON, LEMON_WAV, buzz, utterance

import prosodyio

BASE = ["stimuli", LEMON, "--audio", LEMON_WAV, "--speaker", "male", "--tune", "lemon=H"]
MANA = ["stimuli", CASES / "mana.TextGrid", "--speaker", "male", "-o", "set"]


def manifest(folder="set"):
    with open(Path(folder, "manifest.csv"), encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def column(name):
    return [row[name] for row in manifest()]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def pitch_tier(row):
    return prosodyio.read(Path("set", row["file"]).with_suffix(".PitchTier")).pitch


def page():
    return html.unescape(Path("set/index.html").read_text(encoding="utf-8"))


def methods():
    return re.search(r"<h2>Methods</h2>\s*<p>(.*?)</p>", Path("set/index.html").read_text("utf-8"))[
        1
    ]


def warned(run, code):
    """For each row of the manifest, whether it has a warning that the run reported under a code."""
    texts = [each.text.partition(": ")[2] for each in run.reported.all(code)]
    return [any(text in cell for text in texts) for cell in column("warnings")]


def make_odd_set():
    """A set whose names and levels would be markup or a formula, if they were not escaped."""
    prosodyio.write(utterance("<script>alert(1)</script> b"), "=a <b>.TextGrid")
    prosodyio.stimuli(
        "=a <b>.TextGrid",
        "set",
        audio=buzz("in.wav", [0, 1.2], [120, 120]),
        vary={"tune": ["@1=H", "<script>alert(1)</script>=He"], "@1:H.peak_pos": [0.5]},
    )
