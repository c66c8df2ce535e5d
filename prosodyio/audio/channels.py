"""Chooses what to analyse in a recording of several channels: one of them, or their mix.

The choice rests on each channel's short-term power, and on how that correlates with the labels.
"""

from typing import NamedTuple

import numpy as np

from ..core.contour import Array, within
from ..core.diagnostics import note, warn
from ..core.errors import ProsodyError
from .files import Sound
from .voicing_mask import VoicingMask

_POWER_FRAME_S = 0.02
_MIN_SPEECH_S = 0.15  # less is a click

# Correlations of log power.
_MIN_CORRELATION_LEAD = 0.15  # of the speaker's channel over the next, with the labels
_MIN_SAME_SOUND_CORRELATION = 0.8  # between two channels that hold one sound

# Ratios of power.
_EMPTY_RATIO = 1e-4  # of a channel to the loudest
_CANCELLED_RATIO = 0.2  # of the mix to what the loudest channel alone would give it
_MIN_SPEECH_RATIO = 0.03  # of a frame to the loud frames


class ChannelChoice(NamedTuple):
    """The `channel` to analyse, from 0, or None for the mix; and whether to keep the others."""

    channel: int | None
    keeps_others: bool = False


def choose_channel(sound: Sound, asked: int | None, mask: VoicingMask | None) -> ChannelChoice:
    """The channel that was `asked` for, from 1; else the one that the labels describe, if any."""
    count = sound.channels
    if asked is not None and not 1 <= asked <= count:
        raise ProsodyError(
            f"has {count} channel(s), so there is no channel {asked}; check --channel"
        )
    if count == 1:
        return ChannelChoice(None)
    products, times, powers = _measure_channels(sound)
    energies = products.diagonal()
    loudest = int(energies.argmax())
    sounding = np.flatnonzero(energies > _EMPTY_RATIO * energies[loudest])
    if asked is not None:
        return ChannelChoice(asked - 1, keeps_others=any(sounding != asked - 1))
    if len(sounding) == 1:
        note(
            "channel-only-sound",
            f"only channel {loudest + 1} of the recording holds sound, so that was used",
        )
        return ChannelChoice(loudest)
    if mask and (channel := _labelled_channel(times, powers, mask)) is not None:
        note(
            "channel-by-labels",
            f"the labels fit channel {channel + 1} of the recording, so that was used and a WAV "
            "keeps the rest; --channel names another",
        )
        return ChannelChoice(channel, keeps_others=True)
    if products.mean() < _CANCELLED_RATIO * energies[loudest] / count:
        note(
            "channels-cancel",
            f"the recording's channels cancel out when mixed, so channel {loudest + 1} was used",
        )
        return ChannelChoice(loudest)
    if _hold_different_sounds(powers[:, sounding]):
        warn(
            "channels-differ",
            "the recording's channels were mixed to mono, but they seem to hold different "
            "sounds; --channel names one",
        )
    else:
        note("channels-mixed", "the recording's channels were mixed to mono; --channel names one")
    return ChannelChoice(None)


def speaks_after(sound: Sound, time: float) -> bool:
    """Whether more than a click after a time is nearly as loud as the loud parts before it."""
    _, times, powers = _measure_channels(sound)
    before, after = powers[times < time].sum(1), powers[times >= time].sum(1)
    loud = np.percentile(before, 95) if len(before) else 0.0
    speech_frames = int(np.count_nonzero(after > _MIN_SPEECH_RATIO * loud))
    return speech_frames * _POWER_FRAME_S >= _MIN_SPEECH_S


def _measure_channels(sound: Sound) -> tuple[Array, Array, Array]:
    """The inner product of each pair of channels; and frame times, with each channel's power."""
    size, count = round(_POWER_FRAME_S * sound.rate), sound.channels
    products, times, powers, done = np.zeros((count, count)), [], [], 0
    for block in sound.blocks():
        centred = block.astype(float) - block.mean(0)
        products += centred.T @ centred
        frames = centred[: len(block) // size * size].reshape(-1, size, count)
        powers.append(frames.var(1))
        times.append((done + (np.arange(len(frames)) + 0.5) * size) / sound.rate)
        done += len(block)
    return products, np.concatenate(times), np.concatenate(powers)


def _labelled_channel(times: Array, powers: Array, mask: VoicingMask) -> int | None:
    """The channel whose level follows the labels' speech and pauses clearly best."""
    speaking = within(times, mask.speech)
    if speaking.all() or not speaking.any():
        return None
    levels = _log_powers(powers)
    fits = [np.corrcoef(level, speaking)[0, 1] if np.ptp(level) else 0.0 for level in levels.T]
    *_, second, best = np.argsort(fits)
    return int(best) if fits[best] - fits[second] > _MIN_CORRELATION_LEAD else None


def _hold_different_sounds(powers: Array) -> bool:
    """Whether some channels grow loud and soft at different times. A steady one tells nothing."""
    moving = [level for level in _log_powers(powers).T if np.ptp(level) > 1] if len(powers) else []
    return len(moving) > 1 and bool(np.corrcoef(moving).min() < _MIN_SAME_SOUND_CORRELATION)


def _log_powers(powers: Array) -> Array:
    """The logarithm of each channel's power, with a floor that hides crosstalk from another."""
    return np.log(powers + 0.01 * np.percentile(powers, 98, axis=0) + 1e-20)
