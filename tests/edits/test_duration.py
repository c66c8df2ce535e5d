"""The edits of duration."""

import numpy as np
import pytest
from audio_helpers import edited
from helpers import labels
from pytest import approx


@pytest.mark.parametrize("ratio", [0.5, 1.5])
def test_a_place_changes_its_length_and_moves_what_follows(ratio):
    result, end = edited({"b:duration": ratio}), 0.6 + 0.6 * ratio
    assert [word.end for word in result.utterance.words] == approx([0.6, end, end + 0.6])
    assert result.contour.at(0.6 + 0.3 * ratio) == approx(150)


def test_each_part_grows_by_the_exponential_of_its_draw():
    result = edited({"b:random_duration": 0.3, "random_points": 3})
    ratios = np.exp(np.array(labels(result, "b:random_duration"), dtype=float))
    assert [phone.end - phone.start for phone in result.utterance.phones[3:6]] == approx(
        0.2 * ratios
    )
