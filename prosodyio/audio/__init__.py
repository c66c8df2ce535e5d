"""Signal processing: sound files, pitch tracking, resynthesis, forced alignment and synthesizers.

`AnalyzedRecording` is the way in. It reads one speaker's channel, measures it with `pitch`, and
prepares it for `resynthesis`.
"""
