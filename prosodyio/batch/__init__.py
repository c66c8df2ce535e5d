"""Many files: the runner for a file or a folder, resuming, corpora, and worker processes."""
