"""A design that was typed by hand is refused with its line, the cause and the remedy."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r'labels = "speech\lemon.TextGrid"', "with /"),
        (r'labels = "C:\Users\ann\a.TextGrid"', "with /"),
        ("labels = “lemon.TextGrid”", "curly quotes"),
        ("melon:height = [0, 3]", "key needs quotes"),
        ("@last:final = 3", "key needs quotes"),
        ("tune = lemon=H", "need quotes"),
        ('"melon:height" = [0st, 3st]', "need quotes"),
        ('labels = "lemon.TextGrid', "not closed"),
        ("control = True", "true or false"),
        ("level = -26,5", "with a point"),
        ("my recordings", "no ="),
        ("version = 4", "twice"),
    ],
)
def test_a_mistake_is_explained(refused, line, remedy):
    Path("d.toml").write_text(f"version = 4\n{line}\nseed = 1\n", encoding="utf-8")
    message = refused("stimuli", "d.toml", "-o", "set")
    assert "d.toml: line 2" in message and remedy in message


def test_a_backslash_that_toml_accepts_is_explained_too(refused):
    Path("d.toml").write_text('version = 4\n[[recording]]\nlabels = "takes\\new.TextGrid"\n')
    assert "with /" in refused("stimuli", "d.toml", "-o", "set")
