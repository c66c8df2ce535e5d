"""Damaged utterance files."""

import re

import pytest
from helpers import SAMPLES

import prosodyio
from prosodyio import ProsodyError

UTT = SAMPLES / "marianna.utt"


@pytest.mark.parametrize(
    ("pattern", "new", "cause"),
    [
        (r"(Relation Word ; \(\)\n(?:.*\n){3}4 \d+ 0 0) 0", r"\1 1", "relation 'Word' has a cycle"),
        (r"(Relation Word ; \(\)\n1 \d+ 0 0 2) 0", r"\1 4", "relation 'Word' has a cycle"),
        (r"(Relation Word ; \(\)\n1) \d+", r"\1 9999", "item 9999, which is missing"),
        (r"end 0\.22 ", "end nan ", "no finite number as its end"),
        (r"end 0\.22 ", "end 5 ", "backwards"),
        (r"End_of_Relations[\s\S]*", "", "cut short"),
    ],
)
def test_damage_gets_its_cause(pattern, new, cause):
    text, count = re.subn(pattern, new, UTT.read_text(), count=1)
    assert count
    with pytest.raises(ProsodyError, match=cause):
        prosodyio.read(text)


def test_nesting_has_a_limit():
    rows = "".join(f"{n} 1 {n - 1} {(n + 1) % 5001} 0 0\n" for n in range(1, 5001))
    with pytest.raises(ProsodyError, match="deeper than the limit"):
        prosodyio.read(
            UTT.read_text().replace(
                "End_of_Relations", f"Relation Deep ; ()\n{rows}End_of_Relation\nEnd_of_Relations"
            )
        )
