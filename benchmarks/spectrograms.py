"""Draws docs/spectrograms.png: a creaky ending and a fricative, before and after resynthesis."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import parselmouth
import pyworld
import soundfile
from common import corpora

import prosodyio

# A sentence of ARCTIC's speaker bdl, and the seconds to show.
STRETCHES = {
    "a creaky ending": ("arctic_a0017", 3.55, 4.0),
    "a fricative": ("arctic_a0009", 0.4, 0.8),
}
UP = 2 ** (3 / 12)


def versions(name: str) -> tuple[dict[str, np.ndarray], int]:
    """The recording, and two resyntheses of it 3 semitones higher."""
    audio = corpora() / f"arctic_bdl/{name}.flac"
    samples, rate = soundfile.read(audio)
    own = prosodyio.generate(audio.with_suffix(".TextGrid"), audio=audio, pitch=audio)
    ours = own.with_contour((own.contour.times, UP * own.contour.f0)).sound().samples
    f0, envelope, aperiodicity = pyworld.wav2world(samples, rate)
    plain = pyworld.synthesize(UP * f0, envelope, aperiodicity, rate)
    return {"recording": samples, "prosodyio, 3 st up": ours, "plain pyworld, 3 st up": plain}, rate


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    figure, grid = plt.subplots(2, 3, figsize=(10, 5), sharey=True, layout="constrained")
    for axes, (title, (name, start, end)) in zip(grid, STRETCHES.items()):
        sounds, rate = versions(name)
        for axis, (version, samples) in zip(axes, sounds.items()):
            sound = parselmouth.Sound(samples.astype(float), rate)
            spectra = sound.to_spectrogram(0.004, 7000, time_step=0.0005)
            levels = 10 * np.log10(spectra.values + 1e-20)
            axis.pcolormesh(
                spectra.x_grid(), spectra.y_grid(), levels, cmap="Greys", vmin=-75, vmax=-20
            )
            axis.set(xlim=(start, end), title=f"{title}: {version}")
            axis.title.set_size(9)
    figure.supxlabel("Time (s)", size=9)
    figure.supylabel("Frequency (Hz)", size=9)
    figure.savefig(Path(__file__).parent.parent / "docs/spectrograms.png", dpi=90)
