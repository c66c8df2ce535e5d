"""How much an edit of lab speech loses against its recording. Needs the package distillmos.

Distill-MOS predicts a mean opinion score from 1 to 5: Stahl and Gamper, "Distillation and pruning
for scalable self-supervised representation-based speech quality assessment", ICASSP, 2025.
Shifts are scored on every fourth recording. Re-voicing is scored wherever `final` re-voices 80 ms
or more, on the sentence and on its last word alone.
"""

from pathlib import Path
from typing import Any

import distillmos
import numpy as np
import soundfile
import torch
from common import praat_shift
from lab import last_word, recordings
from scipy.signal import resample_poly

import prosodyio
from prosodyio.core.contour import total_seconds
from prosodyio.core.diagnostics import collect_diagnostics

MODEL = distillmos.ConvTransformerSQAModel().eval()
MIN_REVOICED_S = 0.08


def score(samples: Any, rate: int) -> float:
    with torch.no_grad():
        return float(MODEL(torch.tensor(resample_poly(samples, 16_000, rate)[None]).float()))


def shift_losses(labels: Path) -> dict[str, float]:
    samples, rate = soundfile.read(labels.with_suffix(".flac"))
    own, losses = score(samples, rate), {}
    for st in (3, -3):
        ours = prosodyio.edit(labels, parameters={"shift": st}).sound().samples
        theirs = praat_shift(samples, rate, 2 ** (st / 12))
        losses[f"shift={st}st"] = own - score(ours, rate)
        losses[f"shift={st}st by Praat's overlap-add"] = own - score(theirs, rate)
    return losses


def revoicing_losses(labels: Path) -> dict[str, float]:
    try:
        result = prosodyio.edit(labels, parameters={"final": "6st"})
    except prosodyio.ProsodyError:
        return {}
    if total_seconds(result.carrier.treatment.revoiced) < MIN_REVOICED_S:
        return {}
    samples, rate = soundfile.read(labels.with_suffix(".flac"))
    new = result.sound().samples
    word = slice(round(last_word(labels).start * rate), None)
    return {
        "final=6st re-voiced, the sentence": score(samples, rate) - score(new, rate),
        "final=6st re-voiced, the word": score(samples[word], rate) - score(new[word], rate),
    }


if __name__ == "__main__":
    paths = recordings(falls_only=False)
    with collect_diagnostics():
        rows = [*map(shift_losses, paths[::4]), *map(revoicing_losses, paths)]
    for name in dict.fromkeys(name for row in rows for name in row):
        losses = np.array([row[name] for row in rows if name in row])
        error = losses.std() / np.sqrt(len(losses))
        print(f"{name:40} loses {losses.mean():.2f} ± {error:.2f}, on {len(losses)} recordings")
