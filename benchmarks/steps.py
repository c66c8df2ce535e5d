"""Fifty steps of a height edit, with checks and page, against a parselmouth script.

The script changes, resynthesises, saves and measures each step. Every run has a new folder.
"""

import sys
import tempfile
import warnings

from common import PROSODYIO, corpora, race, run

import prosodyio

PARSELMOUTH = """
import sys, numpy, parselmouth
from parselmouth.praat import call
audio, start, end, folder = sys.argv[1], *map(float, sys.argv[2:4]), sys.argv[4]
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
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for name in ("arctic_slt/dev/arctic_b0340.utt", "dutch_nathalie/nl_rhasspy_1.TextGrid"):
        labels = corpora() / name
        audio = labels.with_suffix(".flac")
        start, end, word = max(prosodyio.read(labels).words, key=lambda word: len(word.label))
        with tempfile.TemporaryDirectory() as folder:
            command = [PROSODYIO, "stimuli", labels, "--vary", f"{word}:height=0st:6st:50"]
            script = [sys.executable, "-c", PARSELMOUTH, audio, start, end]
            jobs = [[*command, "-o"], [*command, "--engine", "psola", "-o"], script]
            runners = [lambda job=job: run(*job, tempfile.mkdtemp(dir=folder)) for job in jobs]
            world, psola, peer = race(runners, rounds=9)
        print(
            f"{labels.stem}: {world:.2f} s, psola {psola:.2f} s, parselmouth {peer:.2f} s: "
            f"ratios {world / peer:.2f} and {psola / peer:.2f}"
        )
