"""Time and memory of the two heaviest jobs: training sun, and resynthesising an hour."""

import os
import tempfile
from pathlib import Path

from common import PROSODYIO, corpora, joined_dutch, peak_memory

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["PROSODYIO_CACHE"] = str(folder / "empty cache")
        train = [PROSODYIO, "train", corpora() / "arctic_slt/train", "--model", "sun"]
        print(
            "training sun: {:.0f} s, {:.0f} MB".format(
                *peak_memory(*train, "-o", folder / "a.json")
            )
        )
        hour = [PROSODYIO, "generate", joined_dutch(folder, 3600), "-o", folder / "out.wav"]
        print("an hour at 48 kHz: {:.0f} s, {:.0f} MB".format(*peak_memory(*hour)))
