"""Chooses what to analyse in a recording of several channels: one of them, or their mix."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.contour import Array, within
from ..core.diagnostics import note, warn
from ..core.errors import ProsodyError
from .files import Sound
from .voicing_mask import VoicingMask

_FRAME = 0.02  # seconds over which the level of each channel is taken
_CLEARLY_BETTER = 0.15  # in the correlation of a channel's level with the labels
_ALIKE = 0.8  # the least correlation of the levels of two channels that hold one sound
_EMPTY = 1e-4  # of the loudest channel's power
_NEARLY_AS_LOUD, _LEAST_SPEECH = 0.03, 0.15  # a ratio of powers, and seconds


class Choice(NamedTuple):
    """The `channel` to analyse, from 0, or None for the mix; and whether to keep the others."""

    channel: int | None
    keeps_others: bool = False


def choose_channel(
    blocks: Iterable[Array],
    count: int,
    rate: int,
    asked: int | None,
    voicing_mask: VoicingMask | None,
) -> Choice:
    """The channel that was `asked` for, from 1; else the one that the labels describe, if any."""
    if asked is not None and not 1 <= asked <= count:
        raise ProsodyError(
            f"has {count} channel(s), so there is no channel {asked}; check --channel"
        )
    if count == 1:
        return Choice(None)
    products, times, powers = _measured(blocks, count, rate)
    energies = products.diagonal()
    loudest = int(energies.argmax())
    holding = np.flatnonzero(energies > _EMPTY * energies[loudest])
    if asked is not None:
        return Choice(asked - 1, keeps_others=any(holding != asked - 1))
    if len(holding) == 1:
        note(
            "channel-only-sound",
            f"only channel {loudest + 1} of the recording holds sound, so that was used",
        )
        return Choice(loudest)
    if voicing_mask and (channel := _described(times, powers, voicing_mask)) is not None:
        note(
            "channel-by-labels",
            f"the labels fit channel {channel + 1} of the recording, so that was used and a WAV "
            "keeps the rest; --channel names another",
        )
        return Choice(channel, keeps_others=True)
    if products.mean() < 0.2 * energies[loudest] / count:
        note(
            "channels-cancel",
            f"the recording's channels cancel out when mixed, so channel {loudest + 1} was used",
        )
        return Choice(loudest)
    if _differ(powers[:, holding]):
        warn(
            "channels-differ",
            "the recording's channels were mixed to mono, but they seem to hold different "
            "sounds; --channel names one",
        )
    else:
        note("channels-mixed", "the recording's channels were mixed to mono; --channel names one")
    return Choice(None)


def speaks_after(sound: Sound, time: float) -> bool:
    """Whether more than a click after a time is nearly as loud as the loud parts before it."""
    _, times, powers = _measured(sound.blocks(), sound.channels, sound.rate)
    before, after = powers[times < time].sum(1), powers[times >= time].sum(1)
    loud = np.percentile(before, 95) if len(before) else 0.0
    return int(np.count_nonzero(after > _NEARLY_AS_LOUD * loud)) * _FRAME >= _LEAST_SPEECH


def _measured(blocks: Iterable[Array], count: int, rate: int) -> tuple[Array, Array, Array]:
    """The products of each pair of channels; and frame times, with each channel's power."""
    size = round(_FRAME * rate)
    products, times, powers, done = np.zeros((count, count)), [], [], 0
    for block in blocks:
        centred = block.astype(float) - block.mean(0)
        products += centred.T @ centred
        frames = centred[: len(block) // size * size].reshape(-1, size, count)
        powers.append(frames.var(1))
        times.append((done + (np.arange(len(frames)) + 0.5) * size) / rate)
        done += len(block)
    return products, np.concatenate(times), np.concatenate(powers)


def _described(times: Array, powers: Array, voicing_mask: VoicingMask) -> int | None:
    """The channel whose level follows the labels' speech and pauses clearly best."""
    speaking = within(times, voicing_mask.speech)
    if speaking.all() or not speaking.any():
        return None
    levels = _levels(powers)
    fits = [np.corrcoef(level, speaking)[0, 1] if np.ptp(level) else 0.0 for level in levels.T]
    *_, second, best = np.argsort(fits)
    return int(best) if fits[best] - fits[second] > _CLEARLY_BETTER else None


def _differ(powers: Array) -> bool:
    """Whether some channels grow loud and soft at different times. A steady one tells nothing."""
    moving = [level for level in _levels(powers).T if np.ptp(level) > 1] if len(powers) else []
    return len(moving) > 1 and bool(np.corrcoef(moving).min() < _ALIKE)


def _levels(powers: Array) -> Array:
    """The logarithm of each channel's power, with a floor above a neighbour's leaking voice."""
    return np.log(powers + 0.01 * np.percentile(powers, 98, axis=0) + 1e-20)
