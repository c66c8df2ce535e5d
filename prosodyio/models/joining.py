"""Temporary alias."""

from .continuity import MAX_SPEED_ST_PER_S, VOICE_SPEED_ST_PER_S
from .continuity import join_phrases as join
from .continuity import limit_pitch_speed as without_jumps

__all__ = ["MAX_SPEED_ST_PER_S", "VOICE_SPEED_ST_PER_S", "join", "without_jumps"]
