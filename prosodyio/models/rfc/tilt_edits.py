"""Temporary alias."""

from .event_edits import with_edited_events

__all__ = ["with_edited_events"]
