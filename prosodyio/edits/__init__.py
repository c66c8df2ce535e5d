"""Changes to a contour and its timing, whatever made it."""
