"""How near Festival's F0 comes to our contour, on 20 sentences with the voice kal.

Festival speaks each contour twice: through the Scheme module, and from a .utt that we wrote.
The judges are its own F0 track, over the frames in voiced phones, and Praat on its wave.
"""

import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import soundfile
from common import PROSODYIO, corpora, praat_pitch, run

import prosodyio
from prosodyio import Contour
from prosodyio.core.contour import Array, Spans, within
from prosodyio.core.sexpr import quote
from prosodyio.models import model_names
from prosodyio.structure.phones import read_phones, voiced_spans

SENTENCES = 20
SAVE = """(define (save utt stem)
  (track.save (item.feat (utt.relation.first utt 'f0) "f0") (string-append stem ".f0") "est")
  (utt.save.wave utt (string-append stem ".wav") 'riff))"""
# The helper, made to keep the contour of each sentence as well.
HELPER = """#!{python}
import itertools, sys
import prosodyio
from prosodyio.cli.main import main
from prosodyio.hosts import festival
numbers, make_contour = itertools.count(), festival.make_contour
def keeping(*arguments):
    result = make_contour(*arguments)
    if arguments[3] is None:  # a given pitch has its file already
        prosodyio.write(result, f"{folder}/{{next(numbers)}}.PitchTier")
    return result
festival.make_contour = keeping
sys.exit(main(sys.argv[1:]))
"""


def steep(voiced: Spans) -> Contour:
    """Level, but for 300 semitones a second over the last 60 ms of each longer voiced stretch."""
    times, f0 = [0.0], [90.0]
    for start, end in voiced:
        if end - start > 0.1:
            times += [end - 0.06, end]
            f0 += [f0[-1], 90 * 2**1.5 if f0[-1] == 90 else 90.0]
    return Contour(times, f0)


def misses(stem: str, contour: Contour, voiced: Spans) -> tuple[Array, Array]:
    """Cents from the contour: of Festival's track, and of Praat's voiced frames."""
    rows = Path(f"{stem}.f0").read_text().split("EST_Header_End")[1].strip().splitlines()
    times, _, f0 = np.loadtxt(rows).T
    inside = within(times, voiced)
    rendered = np.maximum(f0[inside], 1) / contour.at(times[inside])
    times, f0 = praat_pitch(*soundfile.read(f"{stem}.wav"))
    inside = within(times, voiced) & (f0 > 0)
    heard = f0[inside] / contour.at(times[inside])
    return np.abs(1200 * np.log2(rendered)), np.abs(1200 * np.log2(heard))


def festival(folder: Path, lines: list[str]) -> None:
    (folder / "run.scm").write_text("\n".join(["(voice_kal_diphone)", SAVE, *lines]))
    run("festival", "-b", folder / "run.scm")


def measure(model: str, texts: list[str], folder: Path) -> str:
    """Both routes for a model, or for the `steep` contour through --pitch."""
    stems = [f"{folder}/{number}" for number in range(len(texts))]
    plain = [prosodyio.read(f"{stem}.utt") for stem in stems]
    voiced = [voiced_spans(read_phones(utterance)[1]) for utterance in plain]
    lines = [f"(load {quote(run(PROSODYIO, 'adapter', 'festival').strip())})"]
    lines.append(f"(set! prosodyio.command {quote(str(folder / 'helper'))})")
    for stem, text, spans in zip(stems, texts, voiced):
        if model == "steep":
            prosodyio.convert(f"{stem}.utt", f"{stem}.PitchTier", pitch=steep(spans))
            lines.append(f'(prosodyio.use "--pitch" {quote(f"{stem}.PitchTier")})')
        else:
            lines.append(f'(prosodyio.use "{model}")')
        lines.append(f"(save (utt.synth (Utterance Text {quote(text)})) {quote(f'{stem}-module')})")
    festival(folder, lines)
    contours, lines = [], []
    for stem in stems:
        pitch = prosodyio.read(f"{stem}.PitchTier").pitch
        assert pitch is not None
        contours.append(pitch.continuous())
        prosodyio.convert(f"{stem}.utt", f"{stem}-ours.utt", pitch=pitch)
        loaded = f"(utt.load nil {quote(f'{stem}-ours.utt')})"
        lines.append(f"(save (Wave_Synth {loaded}) {quote(f'{stem}-utt')})")
    festival(folder, lines)
    reports = []
    for route in ("module", "utt"):
        each = map(misses, [f"{stem}-{route}" for stem in stems], contours, voiced)
        rendered, heard = map(np.concatenate, zip(*each))
        median, high = np.percentile(heard, [50, 95])
        reports.append(f"{route}: worst {rendered.max():.1f}, Praat {median:.1f} and {high:.0f}")
    return "; ".join(reports)


if __name__ == "__main__":
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    paths = sorted((corpora() / "arctic_slt/dev").glob("*.utt"))[:SENTENCES]
    texts = [re.findall(r'iform "\\"(.*)\\""', path.read_text())[0] for path in paths]
    with tempfile.TemporaryDirectory() as name:
        helper = Path(name, "helper")
        helper.write_text(HELPER.format(python=sys.executable, folder=name))
        helper.chmod(0o755)
        saves = [
            f"(utt.save (utt.synth (Utterance Text {quote(text)})) {quote(f'{name}/{number}.utt')})"
            for number, text in enumerate(texts)
        ]
        festival(Path(name), saves)
        print("cents: the worst frame of Festival's track; Praat's median and 95th percentile")
        for model in (*model_names(), "steep"):
            print(f"{model:12} {measure(model, texts, Path(name))}")
