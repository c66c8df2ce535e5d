from xml.etree import ElementTree

import pytest
from exports import TONES, WORD_TIER, aligned, eaf, referring, tier, tiers_of
from helpers import LEMON, reported_by

import prosodyio
from prosodyio import IntervalTier, PointTier, ProsodyError, Utterance


def test_elans_annotations_without_times_share_their_parents():
    text = eaf(
        [1000, None, 1100, None, 4000, 1200],
        tier("gloss", "parts", referring("g", "p2", "G")),
        tier("parts", "words", referring("p2", "w1", "y", "p1"), referring("p1", "w1", "x")),
        tier("words", "said", *map(aligned, ("w1", "w2", "w3"), (0, 1, 3), (1, 3, 4), "abc")),
        tier("said", "", aligned("s", 0, 4, "a &amp; b")),
    )
    assert tiers_of(text) == {
        "gloss": [(1.5, 2, "G")],
        "parts": [(1, 1.5, "x"), (1.5, 2, "y")],
        "words": [(1, 2, "a"), (2, 3, "b"), (3, 4, "c")],
        "said": [(1, 4, "a & b")],
    }
    assert "'words', 'parts'" in reported_by(tiers_of, text)["times-shared-out"].text


def test_elans_offset_and_declared_code_page():
    media = '<MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="500"/>'
    text = eaf([0, 1000], tier("words", "", aligned("a", 0, 1, "čas")), header=media)
    data = text.replace("UTF-8", "ISO-8859-2").encode("iso-8859-2")
    assert tiers_of(data) == {"words": [(0.5, 1.5, "čas")]}
    assert prosodyio.dumps(prosodyio.read(data), "eaf") == text


def test_an_eaf_keeps_elans_rules():
    second = IntervalTier("words", [(0, 0.6, "a\x01"), (0.5, 1, "b"), (1, 1, "c")])
    source = Utterance([WORD_TIER, second, TONES], 0, 2)
    reported = reported_by(prosodyio.write, source, "a.eaf")
    for code in ("times-rounded", "overlaps-cut", "empty-intervals-dropped"):
        assert code in reported
    assert "control-characters-replaced" in reported
    assert "words 2" in reported["tier-renamed"].text
    root = ElementTree.parse("a.eaf").getroot()
    order = ["HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE"]
    assert list(dict.fromkeys(child.tag for child in root)) == order
    slots = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in root[1]}
    assert list(slots.values()) == sorted(slots.values())
    found = {
        tier.get("TIER_ID"): [
            (slots[a.get("TIME_SLOT_REF1")], slots[a.get("TIME_SLOT_REF2")], a[0].text)
            for a in tier.iter("ALIGNABLE_ANNOTATION")
        ]
        for tier in root.iter("TIER")
    }
    assert found == {
        "words": [(250, 500, "New\tYork"), (500, 1062, "<&>")],
        "words 2": [(0, 500, "a "), (500, 1000, "b")],
        "tones": [(300, 301, "H*"), (1000, 1001, "L-L%")],
    }
    with pytest.raises(ProsodyError, match="cannot hold the time -1 s"):
        prosodyio.dumps(Utterance([PointTier("p", [(-1, "a")])], -1, 0), "eaf")


def test_a_contour_is_the_same_by_way_of_an_eaf():
    prosodyio.convert(LEMON, "a.eaf")
    theirs, ours = (prosodyio.generate(path).contour for path in (LEMON, "a.eaf"))
    assert ours.at(ours.times) == pytest.approx(theirs.at(ours.times), rel=0.01)
