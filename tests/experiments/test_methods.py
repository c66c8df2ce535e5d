"""The methods paragraph."""

import re

from helpers import LEMON
from stimulus_helpers import MANA, methods


def test_the_methods_name_only_what_shaped_the_sounds(cli):
    cli(*MANA, "--tune", "na=H", "--vary", "H.rise_amp=20,40")
    assert "H.fall_dur = 160 ms" in methods() and "two.min = 90 Hz" in methods()
    assert not re.search(r"L\.|B\.|late\.|three\.|seed|phrasing", methods())


def test_the_methods_name_the_goal_of_a_morph(cli):
    cli("edit", LEMON, "--set", "shift=4st", "-o", "high.wav", "-o", "high.TextGrid")
    cli("stimuli", LEMON, "--morph", "high.wav", "--vary", "morph=0,1", "-o", "set")
    assert re.search(r"the goal of the morph was the F0 of \S+/high.wav", methods())
