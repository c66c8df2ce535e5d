"""Whether edits do to real sentences what they say, measured by Praat; and which engine does best.

It takes the first 20 sentences of each corpus. `height` goes on the longest word, and `final` on
the last. PESQ compares the recording with that word raised and, in a second pass, lowered again.

Praat looks from 60 to 300 Hz for the man and from 120 to 400 Hz for the woman. Voiced islands
under 50 ms are left out, since they are noise or creak that no edit touches. A word's peak is that
of its vowels and sonorants, without the two frames at each edge of voicing, where consonants make
F0 leap. `--bare` takes Praat's standard settings and every frame instead.
"""

import sys
import warnings
from typing import Any

import numpy as np
import parselmouth
from common import cents_off, praat_pitch
from pesq import pesq
from sound import sentences

import prosodyio
from prosodyio.core.contour import runs, within
from prosodyio.core.phones.pauses import is_silence
from prosodyio.structure.phones import read_phones
from prosodyio.structure.punctuation import bare


def named_words(labels: Any) -> list[tuple[str, Any]]:
    """Each word with the place that names it."""
    words = [word for word in prosodyio.read(labels).words if not is_silence(word.label)]
    names = [bare(word.label) for word in words]
    return [(f"{name}#{names[: at + 1].count(name)}", words[at]) for at, name in enumerate(names)]


def edited(labels: Any, samples: Any, rate: int, engine: Any, edits: Any) -> tuple[Any, Any]:
    result: Any = prosodyio.edit(labels, audio=(samples, rate), parameters=edits)
    return result, result.sound(engine=engine).samples.astype(float)


def far_is_equal(old: Any, new: Any, rate: int, word: Any) -> bool:
    times = np.arange(len(old)) / rate
    far = (times < word.start - 0.15) | (times > word.end + 0.15)
    return bool(np.array_equal(old[far], new[far]))


def measured(samples: Any, rate: int, limits: Any) -> tuple[Any, Any]:
    if "--bare" in sys.argv:
        return praat_pitch(samples, rate)
    pitch = parselmouth.Sound(samples, rate).to_pitch(0.01, *limits)
    f0 = pitch.selected_array["frequency"]
    for first, last in runs(f0 > 0):
        if last - first < 5:
            f0[first:last] = 0
    return pitch.xs(), f0


def peak(samples: Any, rate: int, stretches: Any, limits: Any) -> float:
    times, f0 = measured(samples, rate, limits)
    for first, last in () if "--bare" in sys.argv else runs(f0 > 0):
        f0[first : first + 2] = f0[last - 2 : last] = 0
    return float(f0[within(times, stretches)].max())


def peak_stretches(labels: Any, word: Any) -> list[tuple[float, float]]:
    if "--bare" in sys.argv:
        return [(word.start, word.end)]
    phones = read_phones(prosodyio.read(labels))[1]
    own = [p for p in phones if word.start <= (p.start + p.end) / 2 <= word.end]
    return [(p.start, p.end) for p in own if p.kind not in ("voiced", "unvoiced", "silence")]


def ending(samples: Any, rate: int, word: Any, limits: Any) -> float:
    """The median of the last three voiced frames."""
    times, f0 = measured(samples, rate, limits)
    return float(np.median(f0[(f0 > 0) & (times <= word.end + 0.05)][-3:]))


def measure(labels: Any, samples: Any, rate: int, engine: str) -> list[float]:
    words, limits = named_words(labels), (60, 300) if "bdl" in str(labels) else (120, 400)
    place, word = max(words, key=lambda named: named[1].end - named[1].start)
    result, raised = edited(labels, samples, rate, engine, {f"{place}:height": "3st"})
    where = peak_stretches(labels, word)
    rise = 12 * np.log2(peak(raised, rate, where, limits) / peak(samples, rate, where, limits))
    times, f0 = praat_pitch(raised, rate)
    near = (times > word.start - 0.15) & (times < word.end + 0.15)
    track = result.track()
    errors = cents_off(times[near], f0[near], track.times, track.f0)
    _, up = edited(labels, samples, rate, engine, {f"{place}:shift": "3st"})
    _, back = edited(labels, up, rate, engine, {f"{place}:shift": "-3st"})
    place, last = words[-1]
    high, low = (
        edited(labels, samples, rate, engine, {f"{place}:final": size})[1]
        for size in ("6st", "-2st")
    )
    apart = 12 * np.log2(ending(high, rate, last, limits) / ending(low, rate, last, limits))
    equal = far_is_equal(samples, raised, rate, word)
    equal = equal and all(far_is_equal(samples, new, rate, last) for new in (high, low))
    quality = pesq(rate, samples, back, "wb")
    return [
        abs(rise - 3) <= 0.7,
        apart >= 5,
        equal,
        quality,
        np.median(errors),
        np.mean(errors < 50),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    for corpus in ("arctic_slt/dev", "arctic_bdl"):
        for engine in ("world",) if "--bare" in sys.argv else ("world", "psola"):
            rows = np.array([measure(*sentence, engine) for sentence in sentences(corpus)])
            height, final, equal, quality, error, near = rows.mean(0)
            print(
                f"{corpus:15} {engine}  height {height:.0%}, final {final:.0%}, far samples equal "
                f"{equal:.0%}, PESQ {quality:.2f}, error {error:.1f} cents, {near:.1%} within 50"
            )
