"""Sun's regression trees and their features."""

from helpers import utterance

from prosodyio.models.sun.rules import TREES
from prosodyio.models.sun.trees import syllable_features
from prosodyio.structure.build import build_speech


def test_sun_has_the_papers_trees_and_no_durations():
    counts = [sum(name.startswith(tier) for name in TREES) for tier in ("one", "two", "three")]
    assert counts == [3, 2, 2]
    quick, slow = (
        syllable_features(build_speech(utterance("a b, c", phone)), {}) for phone in (0.05, 0.2)
    )
    assert quick == slow


def test_suns_trees_can_be_read(cli):
    text = cli("models", "sun", "--speaker", "slt", "--show").out
    assert "tier one: position" in text and "word_in_sentence > " in text and "  yes: " in text
