"""Train the shipped data of `boosted` on CMU ARCTIC, and write it into models/speakers.

    prosodyio align "$PROSODYIO_TEST_DATA/corpora/arctic_bdl_train" -o bdl
    python benchmarks/train_boosted.py bdl

`slt` learns her own F0, with the effects of consonants. The shared data, which every other speaker
borrows, learns the melody that she and bdl have in common, from features that any labels give.
"""

import json
import sys
import warnings
from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from common import corpora

from prosodyio import Interval, IntervalTier, ProsodyWarning, Speaker, Track, Utterance, read
from prosodyio.batch.corpus import MeasuredFile, train_on_corpus
from prosodyio.core.contour import FRAME_S, PitchRange
from prosodyio.core.scales import ratio_of, semitones
from prosodyio.models import get_model
from prosodyio.models.analysis.weighted_f0 import weighted_f0
from prosodyio.models.base import Example
from prosodyio.models.boosted.ensemble import Ensemble, Recipe, train_ensemble
from prosodyio.models.boosted.features import ANALYSIS_PREFIX
from prosodyio.models.config.parameters import Parameters
from prosodyio.models.config.settings import global_parameters
from prosodyio.models.config.tune import find_tune
from prosodyio.pipeline.inputs.recordings import open_unchecked
from prosodyio.pipeline.options import AudioOptions, ModelOptions
from prosodyio.structure.build import build_speech
from prosodyio.structure.markup import Markup, markup_tier

SPEAKERS = Path(__file__).parent.parent / "models/speakers"
CREDIT = "Trained on the speakers slt and bdl of CMU ARCTIC, (c) Carnegie Mellon University."
BOOSTED = get_model("boosted")
VOICE = Speaker.load("male").range  # both talkers are moved into this range
DEFAULTS = global_parameters(BOOSTED, None, VOICE, None, {})

# Parts of speech, phone names and the stress of function words differ with the labels' source, and
# a synthesizer's durations tell nothing of its accents.
SHARED_RECIPE = Recipe(
    (
        *(ANALYSIS_PREFIX, "phrase", "sentence", "syllables_", "stresses_", "punctuation"),
        *("in_word", "left_in_word", "from_stress", "content", "pause", "word+0", "onset", "coda"),
    ),
    max_trees=250,
    max_leaves=24,
    step_s=0.02,
)
MELODY_SMOOTHING_S = 0.025
DOWNTREND_SMOOTHING_S = 0.2
# A regression shrinks accents more than the downtrend. This restores the talkers' proportion.
ACCENT_GAIN = 2.0
DEVIATION_LIMITS = -2.0, 3.0  # about a talker's mean; beyond them lie creak and tracking errors
ENDING_FRAMES = 50
# The share of a voice's span that the prediction is to cover.
MELODY_SHARE = 0.95
# How many sentences are joined into one example, in turn, so that running text is learnt too.
GROUP_SIZES = (1, 1, 3, 1, 2)
WORDLESS_PERIOD = 7  # every so many examples have no words, as a .pho has none


def measure(
    labels: Sequence[Path], audio: Path, floor: float, ceiling: float
) -> list[MeasuredFile]:
    """Each file with its unsmoothed F0, which predicted better on held-out training sentences."""
    options = AudioOptions(floor, ceiling)
    return [MeasuredFile(u, open_unchecked(u, audio, options).track) for u in map(read, labels)]


def train_slt(files: Sequence[MeasuredFile]) -> Any:
    named = {str(number): file for number, file in enumerate(files)}
    speaker = train_on_corpus(named, ModelOptions("boosted"), "slt", lambda *_: None)
    return speaker.models["boosted"]["data"]


def melody_of(file: MeasuredFile) -> np.ndarray:
    """Semitones from the sentence's mean in each frame, less the effects of consonants; or NaN."""
    times, f0, weights = weighted_f0(build_speech(file.utterance), file.track)

    def smoothed(sigma_s: float) -> np.ndarray:
        kernel = weights * np.exp(-0.5 * ((times[:, None] - times) / sigma_s) ** 2)
        return kernel @ semitones(f0) / kernel.sum(1)

    downtrend = smoothed(DOWNTREND_SMOOTHING_S)
    melody = downtrend + ACCENT_GAIN * (smoothed(MELODY_SMOOTHING_S) - downtrend)
    # The F0 turns up as the voice dies away. In a synthesizer's full voice that would be a rise.
    ending = melody[-ENDING_FRAMES:]
    ending[ending.argmin() :] = ending.min()
    pitch = np.full(len(file.track.f0), np.nan)
    pitch[file.track.f0 > 0] = melody - melody.mean()
    return pitch


def in_common_range(files: Sequence[MeasuredFile]) -> list[MeasuredFile]:
    """One talker's melodies, with a standard deviation of 2 semitones about the common median."""
    melodies = [melody_of(file) for file in files]
    deviation = np.nanstd(np.concatenate(melodies))
    moved = []
    for file, pitch in zip(files, melodies):
        f0 = VOICE.middle * ratio_of(2 * np.clip(pitch / deviation, *DEVIATION_LIMITS))
        moved.append(file._replace(track=Track(file.track.times, np.nan_to_num(f0))))
    return moved


def joined(files: Sequence[MeasuredFile]) -> MeasuredFile:
    tiers: dict[str, list[Interval]] = {}
    start = 0.0
    for utterance, track in files:
        for tier in utterance.tiers:
            if isinstance(tier, IntervalTier):
                moved = [Interval(start + a, start + b, label) for a, b, label in tier.items]
                tiers.setdefault(tier.name, []).extend(moved)
        start += len(track.f0) * FRAME_S
    f0 = np.concatenate([track.f0 for _, track in files])
    labels = Utterance([IntervalTier(*tier) for tier in tiers.items()], 0, start)
    return MeasuredFile(labels, Track(np.arange(len(f0)) * FRAME_S, f0))


def example_of(utterance: Utterance, track: Track) -> Example:
    return Example(*find_tune(BOOSTED, build_speech(utterance), None, DEFAULTS), track)


def without_words(example: Example) -> Example:
    """The phones alone, with marks for the accents and sentence ends that a .pho's pitch shows."""
    speech, spans = example.speech, []
    for word in speech.words:
        for syllable in word.syllables:
            is_accented = word.prominence and syllable is word.stressed
            is_last = word.ends_sentence and syllable is word.syllables[-1]
            markup = Markup("", "yes" if is_accented else "no", "sentence" if is_last else "")
            spans.append((syllable.start, syllable.end, markup))
    tiers = [speech.utterance.role("phones"), markup_tier(spans)]
    return example_of(Utterance(tiers, 0, speech.utterance.end), example.track)


def shared_examples(files: Sequence[MeasuredFile]) -> Iterator[Example]:
    rest = in_common_range(files)
    for count, size in enumerate(cycle(GROUP_SIZES), 1):
        if not rest:
            return
        example, rest = example_of(*joined(rest[:size])), rest[size:]
        yield example if count % WORDLESS_PERIOD else without_words(example)


def train_shared(*talkers: Sequence[MeasuredFile]) -> Any:
    """The data, whose `range` makes the prediction as wide as the voice that borrows it.

    A regression's prediction is narrower than what it predicts, and would sound flat.
    """
    examples = [example for files in talkers for example in shared_examples(files)]
    data = train_ensemble(examples, VOICE.middle, lambda _: None, SHARED_RECIPE)
    values = DEFAULTS.values | {"literal": "yes"}
    data["range"] = {name: values[name] for name in ("median", "span")}
    bare = Parameters(values, data=Ensemble.load(data))
    predicted = [
        BOOSTED.generate(speech, tune, bare, 0).contour.at(track.times[track.f0 > 0])
        for speech, tune, track in examples[::10]
    ]
    span = BOOSTED.in_range(PitchRange.of(np.concatenate(predicted)))["span"]
    data["range"]["span"] = round(span / MELODY_SHARE, 3)
    return data


def store(slt_data: Any, shared_data: Any) -> None:
    path = SPEAKERS / "slt.json"
    content = json.loads(path.read_text("utf-8"))
    entry = content["models"]["boosted"]
    entry.setdefault("older_data", entry["data"])  # it must never change
    entry["data"] = slt_data
    entry["parameters"]["continuation"] = 0.0  # she seldom rises at a comma
    path.write_text(json.dumps(content, indent=1) + "\n", "utf-8")
    models = {"boosted": {"parameters": {}, "data": shared_data}}
    Speaker("arctic", VOICE, models, CREDIT).save(SPEAKERS / "shared/arctic.json")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ProsodyWarning)
    slt_folder = corpora() / "arctic_slt/train"
    slt = measure(sorted(slt_folder.glob("*.utt")), slt_folder, 110, 380)
    bdl_labels = sorted(Path(sys.argv[1]).glob("*.TextGrid"))
    bdl = measure(bdl_labels, corpora() / "arctic_bdl_train", 65, 280)
    store(train_slt(slt), train_shared(slt, bdl))
