"""How natural a resynthesis stays, and how true its pitch is. Needs the package pesq.

Give corpora as arguments to measure others than the usual three.
"""

import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyworld
import soundfile
from common import cents_off, corpora, praat_pitch, praat_shift
from pesq import pesq
from scipy.signal import resample_poly

import prosodyio
from prosodyio.core.contour import within

UP = 2 ** (3 / 12)


def ours(engine: Any, labels: Path, samples: Any, rate: int, ratio: float) -> Any:
    """The recording on its own F0 times a ratio. Each call measures that F0 anew."""
    audio = (samples, rate)
    own = prosodyio.generate(labels, audio=audio, pitch=audio)
    shifted = own.with_contour((own.contour.times, ratio * own.contour.f0))
    return shifted.sound(engine=engine).samples.astype(float)


def plain_pyworld(labels: Path, samples: Any, rate: int, ratio: float) -> Any:
    f0, envelope, aperiodicity = pyworld.wav2world(samples, rate)
    return pyworld.synthesize(ratio * f0, envelope, aperiodicity, rate)[: len(samples)]


def praat(labels: Path, samples: Any, rate: int, ratio: float) -> Any:
    return praat_shift(samples, rate, ratio)


def sentences(corpus: str) -> list[tuple[Path, Any, int]]:
    """The labels, samples and rate of the first 20."""
    paths = sorted((corpora() / corpus).glob("*.flac"))[:20]
    extension = ".utt" if "slt" in corpus else ".TextGrid"
    return [(path.with_suffix(extension), *soundfile.read(path)) for path in paths]


def up_and_back(shift: Any, corpus: str) -> float:
    """The mean wide-band PESQ after 3 semitones up and, in a second pass, 3 down."""
    scores = []
    for labels, samples, rate in sentences(corpus):
        back = shift(labels, shift(labels, samples, rate, UP), rate, 1 / UP)
        pair = (resample_poly(sound, 16_000, rate) for sound in (samples, back))
        scores.append(pesq(16_000, *pair, "wb"))
    return float(np.mean(scores))


def pitch_by_praat(engine: Any, corpus: str) -> tuple[float, float]:
    """On rfc's contour: the frames within 50 cents, and the recording's that stay voiced."""
    errors, kept = [], []
    for labels, samples, rate in sentences(corpus):
        result = prosodyio.generate(labels, audio=(samples, rate))
        meant = result.track()
        times, measured = praat_pitch(result.sound(engine=engine).samples, rate)
        errors.append(cents_off(times, measured, meant.times, meant.f0))
        before = praat_pitch(samples, rate)[1]
        kept.append(measured[(before > 0) & within(times, meant.voiced_spans())] > 0)
    return np.mean(np.concatenate(errors) <= 50), np.mean(np.concatenate(kept))


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for corpus in sys.argv[1:] or ("arctic_slt/dev", "arctic_bdl", "dutch_nathalie"):
        for engine in ("world", "psola"):
            quality = up_and_back(partial(ours, engine), corpus)
            near, stays = pitch_by_praat(engine, corpus)
            print(f"{corpus:15} {engine:14} PESQ {quality:.2f}", end=", ")
            print(f"{near:.1%} within 50 cents, {stays:.1%} still voiced")
        for peer in (plain_pyworld, praat):
            print(f"{corpus:15} {peer.__name__:14} PESQ {up_and_back(peer, corpus):.2f}")
