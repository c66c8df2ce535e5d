from pathlib import Path

import pytest
from helpers import read_pho

import prosodyio
from prosodyio import ProsodyError


def mapped(phones, name):
    text = "".join(f"{n}.0 {n + 1}.0 {phone}\n" for n, phone in enumerate(phones.split()))
    prosodyio.write(
        prosodyio.read(text, phones="arpabet" if phones.isupper() else "ipa"),
        "out.pho",
        phone_map=name,
    )
    return " ".join(row[0] for row in read_pho(Path("out.pho").read_text()))


@pytest.mark.parametrize(
    ("name", "phones", "expected"),
    [
        ("us1", "SIL HH AH0 L OW1 AH1 ER0", "_ h @ l @U V r="),
        ("us2", "JH OY1 TH", "dZ OI T"),
        ("us3", "B AE1 T EL", "b { t l="),
        ("en1", "L EY1 IY0 L D", "l eI i: 5 d"),
        ("nl2", "ˈɣ ə l ɑ l t s eː ʋ", "G @ l A L t s e W"),
        ("nl3", "h œy s ɛi ʔ ɹ", "h 9y s Ei ? r"),
        ("cr1", "tʃ ə r ˈɔ ʋ ɛ dz", "tS e r o v e d z"),
    ],
)
def test_shipped_maps(name, phones, expected):
    assert mapped(phones, name) == expected


def test_an_own_map_and_all_unmapped_phones_at_once():
    Path("own.txt").write_text("AA a\nm m\n")
    assert mapped("M AA1 SP", "own.txt") == "m a _"
    with pytest.raises(ProsodyError, match=r"lacks these phones.*: k, s, t;"):
        mapped("S T AA K", "own.txt")


@pytest.mark.parametrize(
    ("corpus", "names"), [("arctic_bdl", "us1 us2 us3 en1"), ("dutch_nathalie", "nl2 nl3")]
)
def test_the_maps_cover_the_corpora(data, cli, corpus, names):
    for name in names.split():
        assert (
            "0 failed"
            in cli(
                "convert", data / "corpora" / corpus, name, "--to", "pho", "--phone-map", name
            ).err
        )


def test_a_map_can_ask_for_merging_without_the_voice():
    assert mapped("a s s ɛ e", "cr1") == "a s e"
    assert mapped("AA1 S S", "us1") == "A s s"
