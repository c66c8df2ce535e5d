"""Serving other programs: Festival, Praat, and a stream on its way to MBROLA."""
