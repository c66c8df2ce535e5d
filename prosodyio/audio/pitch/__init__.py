"""F0 measurement.

`hum` takes mains hum and rumble out of the sound. `tracker` finds a raw F0 path by autocorrelation
and a Viterbi search, `postprocess` corrects its known errors, and `recovery` adds the voice that it
missed. `measure` runs them with the help of the labels, and checks the result. `creak` and `nuclei`
find creaky voice and syllable nuclei.
"""
