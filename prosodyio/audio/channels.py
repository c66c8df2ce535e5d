"""From the channels of a recording to the one that is analysed."""

from dataclasses import replace

import numpy as np

from ..core.errors import note
from ..core.recording import Recording
from .files import BLOCK


def mono(recording: Recording) -> Recording:
    """The mix of the channels, or the loudest if they cancel out."""
    samples, count = recording.samples, recording.channels
    if count == 1:
        return recording
    blocks = (samples[at : at + BLOCK].astype(float) for at in range(0, len(samples), BLOCK))
    products = np.sum([block.T @ block for block in blocks], axis=0)
    loudest = int(products.diagonal().argmax())
    if products.mean() < 0.1 * products[loudest, loudest] * 2 / count:
        note(f"the recording's channels cancel out when mixed, so channel {loudest + 1} was used")
        return replace(recording, samples=samples[:, loudest].copy())
    note("the recording's channels were mixed to mono")
    return replace(recording, samples=samples @ np.full(count, 1 / count, dtype=np.float32))
