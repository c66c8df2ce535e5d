"""Forced alignment: finds where the words and phones of a text lie in its recording.

`aligner` chooses the method. English goes to the hidden Markov models of PocketSphinx (`sphinx`).
Any other language is synthesised by eSpeak NG (`espeak`), and matched to the recording by dynamic
time warping (`dtw`) of MFCCs (`features`).
"""
