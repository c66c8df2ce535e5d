"""What every layer shares. Times are in seconds and F0 in Hz, unless a name says otherwise.

| subject | modules |
|---|---|
| labels | `utterance`, `tiers`, `roles`, `phones`, and `fields` and `tilt` for analysed tiers |
| pitch | `contour`, `scales`, `interpolation` |
| sound and time | `recording`, `timing` |
| messages | `errors`, `diagnostics`, `display` |
| files | `files`, `limits`, `sexpr`, `migration`, `version` |
| cores, progress bars and memory | `jobs`, `memory` |
"""
