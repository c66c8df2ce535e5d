"""Changes to a contour, its timing and its level, whatever made it."""
