"""Fifty steps of a height edit, with checks and page, against a parselmouth script.

The script changes, resynthesises, saves and measures each step.
"""

import sys
import tempfile

from common import PROSODYIO, corpora, race, run

import prosodyio

PARSELMOUTH = """
import sys, numpy, parselmouth
from parselmouth.praat import call
audio, folder, start, end = *sys.argv[1:3], *map(float, sys.argv[3:])
manipulation = call(parselmouth.Sound(audio), "To Manipulation", 0.01, 75, 600)
own = call(manipulation, "Extract pitch tier")
for step, semitones in enumerate(numpy.linspace(0, 6, 50)):
    tier = own.copy()
    call(tier, "Multiply frequencies", start, end, 2 ** (semitones / 12))
    call([manipulation, tier], "Replace pitch tier")
    sound = call(manipulation, "Get resynthesis (overlap-add)")
    sound.save(f"{folder}/{step}.wav", "WAV")
    print(call(sound.to_pitch(), "Get maximum", start, end, "Hertz", "Parabolic"))
"""

if __name__ == "__main__":
    for name in ("arctic_slt/dev/arctic_b0340.utt", "dutch_nathalie/nl_rhasspy_1.TextGrid"):
        labels = corpora() / name
        audio = labels.with_suffix(".flac")
        start, end, word = max(prosodyio.read(labels).words, key=lambda word: len(word.label))
        with tempfile.TemporaryDirectory() as folder:
            command = [PROSODYIO, "stimuli", labels, "--vary", f"{word}:height=0st:6st:50"]
            command += ["--force", "-o", f"{folder}/set"]
            script = [sys.executable, "-c", PARSELMOUTH, audio, folder, start, end]
            jobs = [command, [*command, "--engine", "psola"], script]
            world, psola, peer = race([lambda job=job: run(*job) for job in jobs], rounds=7)
        print(
            f"{labels.stem}: {world:.2f} s, psola {psola:.2f} s, parselmouth {peer:.2f} s: "
            f"ratios {world / peer:.2f} and {psola / peer:.2f}"
        )
