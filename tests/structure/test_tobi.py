"""ToBI labels as other programs spell them."""

from helpers import labels

import prosodyio


def test_tobi_tier_with_praats_spelling(data):
    source = (
        data / "wild/textgrid/Forced-Alignment-and-Vowel-Extraction__amelia_knew2-basic.TextGrid"
    )
    assert labels(prosodyio.generate(source), "rfc-tones") == ["Hs", "Cl,B"]
