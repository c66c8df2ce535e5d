"""The command line. Each command has a file: its arguments, one call, and its printing."""
