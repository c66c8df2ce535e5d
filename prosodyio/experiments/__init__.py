"""Stimulus sets. `build.build_set` takes a set through these modules, in this order.

- `design` and `factors`: what the user asks for, and its TOML file.
- `planning`: the contour of each `stimulus.Stimulus`, before any file is written.
- `rendering`: the sounds, at one rate, level and length.
- `measurement`: each finished sound against its intended contour.
- `comparison`: the sounds against one another.
- `exports`, `methods` and `page`: the manifest, the Praat experiment and index.html.
"""
