"""Analysis of 200 s of speech, against Praat's pitch tracking and close-copy stylisation.

Each run tracks the pitch anew, on one core.
"""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import PROSODYIO, joined_dutch, race, run

MODELS = ("rfc", "gussenhoven", "johnson")
PARSELMOUTH = """
import sys, parselmouth
from parselmouth.praat import call
tier = call(parselmouth.Sound(sys.argv[1]).to_pitch(0.005), "Down to PitchTier")
call(tier, "Stylize", 2, "Semitones")
"""


def analyze(labels: Path, model: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PROSODYIO_CACHE"] = folder
        run(
            PROSODYIO,
            "analyze",
            labels,
            "--model",
            model,
            "--jobs",
            1,
            "-o",
            f"{folder}/a.TextGrid",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        labels = joined_dutch(Path(name), 200)
        praat = partial(run, sys.executable, "-c", PARSELMOUTH, labels.with_suffix(".wav"))
        *ours, peer = race(
            [*(partial(analyze, labels, model) for model in MODELS), praat], rounds=3
        )
    for model, seconds in zip(MODELS, ours):
        print(f"{model}: {seconds:.1f} s, Praat {peer:.1f} s: ratio {seconds / peer:.1f}")
