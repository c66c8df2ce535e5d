"""A minute at 48 kHz on a new contour, against pyworld's `wav2world` and `synthesize`."""

import sys
import tempfile
from pathlib import Path

from common import PROSODYIO, joined_dutch, race, run

PYWORLD = """
import sys, pyworld, soundfile
x, rate = soundfile.read(sys.argv[1])
f0, envelope, aperiodicity = pyworld.wav2world(x, rate)
soundfile.write(sys.argv[2], pyworld.synthesize(1.2 * f0, envelope, aperiodicity, rate), rate)
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        labels, out = joined_dutch(Path(name), 60), Path(name, "out.wav")
        command = [PROSODYIO, "generate", labels, "-o", out]
        ours, alone, plain = race(
            [
                lambda: run(*command),
                lambda: run(*command, "--jobs", 1),
                lambda: run(sys.executable, "-c", PYWORLD, labels.with_suffix(".wav"), out),
            ],
            rounds=3,
        )
    print(f"{ours:.2f} s, pyworld {plain:.2f} s: ratio {ours / plain:.2f}")
    print(f"on one core {alone:.2f} s: ratio {alone / plain:.2f}")
