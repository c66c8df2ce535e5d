"""The names that the package offers, each of which is imported on first use."""

import prosodyio


def test_every_public_name_resolves():
    assert all(getattr(prosodyio, name).__name__ == name for name in prosodyio.__all__)
