"""A voice's own list of diphones: the nearest phones, repairs, and speech from text."""

import subprocess
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from helpers import cents_off, praat_pitch, read_csv, read_pho

from prosodyio.adapters.mbrola.limits import fit_phones
from prosodyio.adapters.mbrola.nearest import VoicePhones
from prosodyio.adapters.mbrola.voices import read_diphones
from prosodyio.core.phones.inventories import INVENTORIES

TEXTS = {
    "es1": "¿Quieres agua? El whisky de Washington cuesta 1984 euros, y el jazz 3,5.",
    "cr1": "Vijeće je odlučilo. Đak Džon iz New Yorka kupio je 1984 knjige bez žene.",
    "cz1": "Příliš žluťoučký kůň úpěl ďábelské ódy. Džus a whisky stojí 333 korun.",
}


def voice(names, missing=""):
    lacking = {tuple(pair.split("-")) for pair in missing.split()}
    return VoicePhones(frozenset(product(["_", *names.split()], repeat=2)) - lacking, {})


@pytest.mark.parametrize(
    ("names", "ipa", "expected"),
    [
        ("a a: A", "aː", "a:"),
        ("a a~ e", "ã", "a~"),
        ("b f T d s", "β", "b"),
        ("b f T d s", "ð", "d"),
        ("r rr", "ɾ", "r"),
        ("r rr", "r", "rr"),
        ("a i aI", "aɪ", "aI"),
        ("a i", "aɪ", "a i"),
        ("t s tS", "ts", "tS"),
        ("d z s", "dz", "d z"),
        ("tS tS'", "tɕ", "tS'"),
        ("t a", "tʰ", "t"),
        ("t a", "ʔa", "a"),
    ],
)
def test_the_nearest_phone(names, ipa, expected):
    assert voice(names).names_for(ipa) == expected.split()


def test_a_lone_diacritic_prolongs_the_phone_before():
    assert voice("t a").names_for("ʰ", "t") == ["t"]


def test_a_small_voice_has_something_for_every_phone():
    small = voice("p t k s m n l a i u")
    assert all(map(small.names_for, " ".join(INVENTORIES["ipa"].values()).split()))


@pytest.mark.parametrize(
    ("phones", "expected"),
    [("m o: d", "m o d"), ("a k n a", "a k _ n a"), ("m a i", "m a j i"), ("a n a", "a n a")],
)
def test_a_missing_diphone_is_repaired_in_the_same_time(phones, expected):
    pho = "".join(f"{name} 100 50 120\n" for name in phones.split())
    lacking = voice("a i j o o: m n d k g", missing="o:-d k-n a-i")
    before, after = read_pho(pho), read_pho(fit_phones(pho, None, lacking))
    assert [row[0] for row in after] == expected.split()
    assert after[-1][2] == pytest.approx(before[-1][2])
    points = [[point for row in rows for point in row[3]] for rows in (before, after)]
    assert np.allclose(*points, atol=1e-4)


def test_the_diphones_are_those_that_mbrola_finds(voices):
    database = voices / "cr1/cr1"
    phones = ["a", "a", "s", "s", "t", "a", "y", "b", "a"]
    pho = "".join(f"{name} 50\n" for name in phones)
    command = ["mbrola", "-e", database, "-", "a.wav"]
    messages = subprocess.run(command, input=pho, capture_output=True, text=True).stderr
    for pair in pairwise(phones):
        assert (pair in read_diphones(database)) != (f" {'-'.join(pair)} unknown" in messages)


def test_a_file_that_is_no_database_has_no_diphones():
    Path("xx1").write_bytes(b"MBROLA2.060\x05\x00")
    assert not read_diphones(Path("xx1").absolute())


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("has_map", [True, False])
def test_a_voice_speaks_its_own_language(cli, voices, name, has_map):
    database = voices / name / name
    if not database.is_file():
        pytest.skip(f"needs the voice {name}")
    if not has_map:
        Path(name[:2] + "9").symlink_to(database)
        database = name[:2] + "9"
    done = cli("say", TEXTS[name], "--voice", database, "-o", "a.wav", "-o", "a.csv")
    assert "language-of-voice" in done.reported
    assert has_map or "nearest-phones" in done.reported
    assert np.median(cents_off("a.wav", *read_csv("a.csv"))) < 20
    if name == "cz1" and has_map:  # a woman
        _, f0 = praat_pitch("a.wav")
        assert 160 < np.median(f0[f0 > 0]) < 220
