"""Phone sets: their symbols, their diacritics, and the labels of pauses."""
