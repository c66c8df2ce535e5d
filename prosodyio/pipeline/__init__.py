"""The steps for one utterance: options, reading, generation, Result, sound and writing."""
