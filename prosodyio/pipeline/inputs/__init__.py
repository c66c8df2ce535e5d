"""Opens what a run starts from: labels, recordings, transcripts and their sidecar files."""
