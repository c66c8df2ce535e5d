"""Text analysis: the sentences, phrases and accents that a reader would give the words.

`build_speech` finds the structure that a file shows, which is all that `literal=yes` and older
stored files use. These steps go on from there, and each returns a new Speech:

1. `boundaries.with_sentences` finds the full stops that end no sentence, and obeys the markup's
   boundaries. It holds under any tune. A .pho first gets its punctuation from `pho_prosody`.
2. `analysis.with_default_prosody` serves where no person has given a tune. `phrases` sets each
   `Word.ending`, and `accents` each `Word.prominence`; for English both ask `predictor`.

Models read the result through `sentences.default_accents` and `sentences.phrase_type`.
"""
