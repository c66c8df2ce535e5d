"""The tutorial's commands print what it quotes, and Praat finds in their sounds what it says."""

import contextlib
import csv
import io
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import parselmouth
import pytest
from helpers import ROOT, SAMPLES
from parselmouth.praat import call
from pytest import approx

from prosodyio.cli.main import main

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
# Each command, with the output that is quoted under it. There, `...` stands for lines left out.
STEPS = re.findall(r"^```sh\n(.*?)\n```\n(?:\n```text\n(.*?)```)?", PAGE, re.M | re.S)
DECIMAL = re.compile(r"\d+\.\d+")
HEIGHTS_ST = [0, 1.5, 3, 4.5, 6]


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """Follows the page once. Gives the folder, and what each command printed."""
    folder, printed = tmp_path_factory.mktemp("tutorial"), {}
    shutil.copytree(SAMPLES, folder / "samples")
    for command, _ in STEPS:
        program, *arguments = shlex.split(command)
        screen = io.StringIO()
        with (
            contextlib.chdir(folder),
            contextlib.redirect_stdout(screen),
            contextlib.redirect_stderr(screen),
        ):
            if program == "cp":
                shutil.copy(*arguments)
            else:
                assert (program, main(arguments)) == ("prosodyio", 0), screen.getvalue()
        printed[command] = screen.getvalue()
    return folder, printed


@pytest.fixture(autouse=True)
def in_the_readers_folder(in_empty_folder, followed, monkeypatch):
    monkeypatch.chdir(followed[0])


def span(word, grid="molly.TextGrid"):
    """The start and end of a word, as Praat reads them."""
    read = parselmouth.read(str(grid))
    count = call(read, "Get number of intervals", 1)
    labels = [call(read, "Get label of interval", 1, n) for n in range(1, count + 1)]
    number = labels.index(word) + 1
    return [call(read, f"Get {edge} time of interval", 1, number) for edge in ("start", "end")]


def pitch(path):
    return parselmouth.Sound(str(path)).to_pitch()


def maximum_hz(path, times):
    return call(pitch(path), "Get maximum", *times, "Hertz", "parabolic")


def semitones(hz, reference_hz):
    return 12 * np.log2(np.asarray(hz) / reference_hz)


def stimuli():
    return sorted(Path("continuum").glob("*.wav"))


def test_the_commands_print_what_is_quoted(followed):
    for command, quoted in STEPS:
        pattern = DECIMAL.pattern.join(map(re.escape, DECIMAL.split(quoted)))
        pattern = pattern.replace(DECIMAL.pattern, f"({DECIMAL.pattern})")
        pattern = pattern.replace(re.escape("...\n"), r"(?:.*\n)+")
        found = re.fullmatch(pattern, followed[1][command])
        assert found, f"{command}\n{followed[1][command]}"
        # The last digit of a measurement may differ between versions of the libraries.
        wanted = [float(number) for number in DECIMAL.findall(quoted)]
        assert [float(number) for number in found.groups()] == approx(wanted, abs=0.03)


def test_the_commands_hold_nothing_that_powershell_reads_differently():
    for command, _ in STEPS:
        assert not re.search(r"[\n\\$`!']", command)
        unquoted = re.sub(r'"[^"]*"', "", command)
        assert re.fullmatch(r"[\w ./:=-]+", unquoted), command


def test_the_boundary_to_correct_is_early():
    start = span("and")[0]
    sound = parselmouth.Sound("molly.wav").extract_part(start, start + 0.2, preserve_times=True)
    onset = sound.xs()[np.argmax(np.abs(sound.values[0]) > 0.05)]
    assert start == approx(1.59, abs=0.015) and onset - start == approx(0.05, abs=0.02)


def test_the_edit_raises_the_peak_by_four_semitones():
    own, higher = (maximum_hz(path, span("melon")) for path in ("molly.wav", "higher.wav"))
    assert own == approx(114, abs=1) and semitones(higher, own) == approx(4, abs=0.2)


def test_the_question_is_low_on_melon_and_ends_highest():
    first, last = (maximum_hz("question.wav", span(word)) for word in ("Molly", "morning."))
    low = call(pitch("question.wav"), "Get minimum", *span("melon"), "Hertz", "parabolic")
    assert semitones(first, low) > 3 and semitones(last, first) > 1


def test_the_peak_rises_in_equal_steps():
    peaks = [maximum_hz(wav, span("melon", wav.with_suffix(".TextGrid"))) for wav in stimuli()]
    own = maximum_hz("molly.wav", span("melon"))
    assert semitones(peaks[0], own) == approx(0, abs=0.3)
    assert semitones(peaks, peaks[0]) == approx(HEIGHTS_ST, abs=0.1)
    quoted = [float(hz) for hz in re.findall(r"reports about (\d+) Hz", PAGE)]
    assert peaks[:2] == approx(quoted, abs=1)


def test_the_other_words_keep_their_pitch_and_the_levels_are_equal():
    own, (start, end) = pitch("molly.wav"), span("melon")
    own_hz = own.selected_array["frequency"]
    outside = (own_hz > 0) & ((own.xs() < start - 0.15) | (own.xs() > end + 0.15))
    for wav in stimuli():
        assert pitch(wav).selected_array["frequency"][outside] == approx(own_hz[outside], rel=0.01)
    assert np.ptp([parselmouth.Sound(str(wav)).get_intensity() for wav in stimuli()]) < 0.1


def test_the_table_is_the_manifest():
    lines = re.findall(r"^\| ((?:file|molly_).*)\|$", PAGE, re.M)
    header, *table = ([cell.strip() for cell in line.split("|")] for line in lines)
    with open("continuum/manifest.csv", encoding="utf-8", newline="") as file:
        rows = [[row[name] for name in header] for row in csv.DictReader(file)]
    for (name, *numbers, warnings), row in zip(table, rows, strict=True):
        assert (name, warnings) == (row[0], row[-1])
        assert list(map(float, numbers)) == approx(list(map(float, row[1:-1])), abs=0.3)


def test_the_design_makes_the_same_sounds():
    assert len(stimuli()) == len(HEIGHTS_ST)
    for wav in stimuli():
        assert wav.read_bytes() == Path("again", wav.name).read_bytes()
