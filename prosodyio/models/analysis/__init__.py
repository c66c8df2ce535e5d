"""The analysis kit: what the models' analyses of a recording have in common."""
