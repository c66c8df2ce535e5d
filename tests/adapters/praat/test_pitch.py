import parselmouth
import pytest

import prosodyio


@pytest.mark.parametrize(
    "form",
    [
        "text file",
        "short text file",
        "binary file",
        "PitchTier spreadsheet file",
        "headerless spreadsheet file",
    ],
)
def test_pitchtiers_from_praat(praat, form):
    praat(
        f'Create PitchTier: "p", 0, 2\nAdd point: 1, 100.5\nAdd point: 1.5, 200\n'
        f'Save as {form}: "p.PitchTier"'
    )
    pitch = prosodyio.read("p.PitchTier").pitch
    assert (pitch.times.tolist(), pitch.f0.tolist()) == ([1, 1.5], [100.5, 200])


def test_praat_reads_our_pitchtiers_of_the_wild_ones(data):
    for path in (data / "wild/pitchtier").iterdir():
        pitch = prosodyio.read(path).pitch
        for format in ("pitchtier", "pitchtier-short", "pitchtier-spreadsheet"):
            prosodyio.convert(path, "copy", format=format)
            copy = parselmouth.read("copy")
            assert parselmouth.praat.call(copy, "Get number of points") == len(pitch.times)
            assert parselmouth.praat.call(copy, "Get value at index", 3) == pitch.f0[2]
