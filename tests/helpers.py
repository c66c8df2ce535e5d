"""Utterances with round numbers, and readers and judges that owe nothing to prosodyio."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import parselmouth
import soundfile

import prosodyio
from prosodyio import Interval, IntervalTier, Utterance
from prosodyio.core.diagnostics import collect_diagnostics

ROOT = Path(__file__).parent.parent
SAMPLES, CASES = ROOT / "samples", ROOT / "tests/cases"
MARIANNA, MARIANNA_WAV = SAMPLES / "marianna.TextGrid", SAMPLES / "marianna.wav"
LEMON, LEMON_WAV = SAMPLES / "lemon.TextGrid", SAMPLES / "lemon.wav"
MODELS = ("rfc", "gussenhoven", "dobnikar", "johnson", "sun", "boosted", "momel")


def utterance(words, phone=0.2, **tiers):
    """Each word is one syllable, `m a n`, with phones of 0.2 s; `_` is a pause of the same length.

    So word k, from 0, starts at 0.6 k and has its middle at 0.6 k + 0.3.
    """
    spans, phones = [], []
    for count, word in enumerate(words.split()):
        start = 3 * count * phone
        spans.append(Interval(round(start, 9), round(start + 3 * phone, 9), word.strip("_")))
        for at, name in enumerate("___" if word == "_" else "man"):
            phones.append(
                Interval(round(start + at * phone, 9), round(start + (at + 1) * phone, 9), name)
            )
    extra = [
        IntervalTier(name, [Interval(*item) for item in items]) for name, items in tiers.items()
    ]
    return Utterance(
        [IntervalTier("words", spans), IntervalTier("phones", phones), *extra], 0, phones[-1].end
    )


def contour(source, model, tune=None, settings=None, **options):
    return prosodyio.generate(
        source, model=model, tune=tune, parameters=settings, **options
    ).contour


@cache
def known_codes():
    """The first argument of each call in the source that makes a diagnostic."""
    source = "".join(path.read_text("utf-8") for path in (ROOT / "prosodyio").rglob("*.py"))
    return set(re.findall(r'\b(?:note\w*|warn|Diagnostic)\(\s*"([a-z0-9-]+)"', source))


class Reported:
    """The diagnostics of a run, by code: `"creak" in reported`, `reported["creak"].spans`.

    A code that the source does not have is refused, so that `not in` cannot pass by a slip.
    """

    def __init__(self, diagnostics):
        self.diagnostics = list(diagnostics)
        self.codes = [each.code for each in self.diagnostics]
        self.warnings = [each.code for each in self.diagnostics if each.severity == "warning"]

    def all(self, code):
        assert code in known_codes(), f"no diagnostic has the code {code}"
        return [each for each in self.diagnostics if each.code == code]

    def __contains__(self, code):
        return bool(self.all(code))

    def __getitem__(self, code):
        assert code in self
        return self.all(code)[0]

    def __len__(self):
        return len(self.diagnostics)

    def __repr__(self):
        return f"Reported({self.diagnostics})"


def reported_by(function, *arguments, **options):
    with collect_diagnostics() as diagnostics:
        function(*arguments, **options)
    return Reported(diagnostics)


def labels(item, tier):
    utterance = getattr(item, "utterance", item)
    return [entry.label for entry in utterance.tier(tier).items if entry.label]


def read_csv(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def read_pho(text):
    """Rows of name, start, end and points, in seconds and Hz, for a .pho with no ratios."""
    rows, start = [], 0.0
    for line in text.splitlines():
        if line.strip() and line[0] not in ";#":
            name, ms, *rest = line.split()
            end = start + float(ms) / 1000
            pairs = zip(map(float, rest[::2]), map(float, rest[1::2]))
            rows.append(
                (name, start, end, [(start + p / 100 * (end - start), f) for p, f in pairs])
            )
            start = end
    return rows


def praat_pitch(path):
    pitch = parselmouth.Sound(str(path)).to_pitch()
    return pitch.xs(), pitch.selected_array["frequency"]


def cents_off(wav, times, f0):
    """How far Praat's voiced frames of a WAV lie from a track, where that is voiced too."""
    at, measured = praat_pitch(wav)
    both = (measured > 0) & (np.interp(at, times, f0 > 0) == 1)
    return np.abs(1200 * np.log2(measured[both] / np.interp(at[both], times, f0)))


def level(path):
    return 10 * np.log10(np.mean(soundfile.read(path)[0] ** 2))


def buzz(path, times, f0, rate=16_000):
    """A sawtooth of known pitch, from 0 to the last time."""
    hz = np.interp(np.arange(round(times[-1] * rate)) / rate, times, f0)
    phase = 2 * np.pi * np.cumsum(hz) / rate
    soundfile.write(path, 0.2 * sum(np.sin(k * phase) / k for k in range(1, 12)), rate)
    return path


def praat_tiers(path):
    """Names, times and labels of a TextGrid as Praat's own code reads them."""
    call, grid, tiers = parselmouth.praat.call, parselmouth.read(str(path)), []
    for tier in range(1, call(grid, "Get number of tiers") + 1):
        if call(grid, "Is interval tier", tier):
            count = call(grid, "Get number of intervals", tier)
            queries = [f"Get {part} of interval" for part in ("start time", "end time", "label")]
        else:
            count = call(grid, "Get number of points", tier)
            queries = ["Get time of point", "Get label of point"]
        items = [tuple(call(grid, query, tier, n + 1) for query in queries) for n in range(count)]
        tiers.append((call(grid, "Get tier name", tier), items))
    return grid.xmin, grid.xmax, tiers


def our_tiers(utterance):
    tiers = [(tier.name, [tuple(item) for item in tier.items]) for tier in utterance.tiers]
    return utterance.start, utterance.end, tiers
