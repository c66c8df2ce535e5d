"""MBROLA's .pho, and the phone names of its voices."""
