"""Temporary alias."""

from .analyzed_recording import cached_pitch

measured_pitch = cached_pitch
