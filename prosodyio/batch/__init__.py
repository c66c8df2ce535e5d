"""Many files: folders, resuming, corpora and workers."""
