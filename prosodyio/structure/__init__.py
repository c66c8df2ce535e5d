"""Linguistic structure: phones, syllables, stress, words, phrases and sentence types.

`build.build_speech` turns an Utterance into the `speech.Speech` that models see. It takes what the
file's tiers give, and finds the rest by rule.
"""
