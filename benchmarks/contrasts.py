"""Whether a fall-rise can be told from a fall on the last word of real sentences, judged by Praat.

Each sentence is resynthesised with `LASTWORD=H*,L-H%` and with `LASTWORD=H*,L-L%`. It passes if
Praat's pitch of the first stays at least 2 semitones above that of the second for 30 ms.
Arguments name models; with none, all are measured.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import corpora, pitch_without_hum

import prosodyio
from prosodyio.audio.analyzed_recording import AnalyzedRecording
from prosodyio.core.contour import runs
from prosodyio.core.diagnostics import collect_diagnostics
from prosodyio.core.phones.pauses import is_silence
from prosodyio.models import model_names
from prosodyio.pipeline.generate import run_model
from prosodyio.pipeline.inputs.recordings import open_recording
from prosodyio.pipeline.options import AudioOptions, ModelOptions
from prosodyio.structure.punctuation import bare

CORPORA = ("arctic_bdl", "arctic_slt/dev", "dutch_nathalie", "lab_english")
SEMITONES, SECONDS = 2.0, 0.03


def is_heard(utterance: prosodyio.Utterance, recording: AnalyzedRecording, model: str) -> bool:
    words = [bare(word.label) for word in utterance.words if not is_silence(word.label)]
    place, pitches = f"{words[-1]}#{words.count(words[-1])}", []
    for ending in ("L-H%", "L-L%"):
        sound = run_model(utterance, ModelOptions(model, f"{place}=H*,{ending}"), recording).sound()
        pitches.append(pitch_without_hum(sound.samples, sound.rate))
    (times, rise), (_, fall) = pitches
    above = (fall > 0) & (rise >= fall * 2 ** (SEMITONES / 12))
    # A run of n frames spans n - 1 steps.
    return any(times[last - 1] - times[first] >= SECONDS - 1e-6 for first, last in runs(above))


def verdicts(path: Path, models: list[str]) -> list[bool]:
    """This is what `generate` does, but the recording is analysed only once."""
    with collect_diagnostics():
        utterance = prosodyio.read(path)
        recording = open_recording(utterance, path.with_suffix(".flac"), AudioOptions())
        return [is_heard(utterance, recording, model) for model in models]


if __name__ == "__main__":
    models = sys.argv[1:] or list(model_names())
    for corpus in CORPORA:
        folder = corpora() / corpus
        paths = sorted([*folder.glob("*.TextGrid"), *folder.glob("*.utt")])
        with ProcessPoolExecutor() as pool:
            passed = np.array(list(pool.map(verdicts, paths, [models] * len(paths))))
        for model, own in zip(models, passed.T):
            missed = " ".join(path.stem for path, heard in zip(paths, own) if not heard)
            print(f"{corpus:15} {model:12} {own.sum()} of {len(own)}, {own.mean():.0%}  {missed}")
