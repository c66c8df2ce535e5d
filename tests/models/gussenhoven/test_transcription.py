"""Labels become a narrow transcription; ToDI's are taken as written."""

import pytest
from gussenhoven_helpers import derive, peaks
from helpers import CASES, labels, utterance


@pytest.mark.parametrize(
    ("name", "narrow"),
    [
        ("todi_plain_fall.TextGrid", "(%L H*L L%)"),
        ("todi_high_rise.TextGrid", "(%L H* H%)"),
        ("todi_high_start.TextGrid", "(%H H* %)"),
        ("starred_label.txt", "(%L L*H H%)"),
    ],
)
def test_todi_is_taken_as_written(name, narrow):
    assert labels(derive(CASES / name), "gussenhoven-narrow") == [narrow]


def test_written_boundary_tones_make_the_phrases():
    result = derive(utterance("a, b c d"), "a=%L,H*L b=H*L,H% c=%H d=L*,L%")
    assert labels(result, "gussenhoven-narrow") == ["(%L H*L H*L H%)", "(%H L* L%)"]
    notation = "{(%H m a - *L*H m a n/200 L%)}"
    assert labels(derive(notation), "gussenhoven-narrow") == ["(%H L*H L%)"]


def test_todis_downstep_is_that_one_accents():
    assert peaks("a b c d", "a=%L,H*L b=!H*L c=!H*L d=H*L,L%") == [163.9, 114.8, 89.5, 163.9]
