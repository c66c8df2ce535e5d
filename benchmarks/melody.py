"""How like two people's melody is that of Festival's kal, alone and with each model?

`python benchmarks/melody.py [MODEL ...]` has kal read the sentences of the corpus fda, and scores
the sounds with `score_melody.py` from the test data. That corpus is for measuring only.
"""

import runpy
import sys
import tempfile
from pathlib import Path

from common import PROSODYIO, corpora, run

from prosodyio.core.sexpr import quote
from prosodyio.models import model_names


def speak(texts: dict[str, str], model: str | None, folder: Path) -> None:
    """Write `NAME.wav` for each text. With no model, Festival is left alone."""
    lines = ["(voice_kal_diphone)"]
    if model:
        module = run(PROSODYIO, "adapter", "festival").strip()
        lines += [
            f"(load {quote(module)})",
            f"(set! prosodyio.command {quote(PROSODYIO)})",
            f"(prosodyio.use {quote(model)})",
        ]
    for name, text in texts.items():
        wav = quote(str(folder / f"{name}.wav"))
        lines.append(f"(utt.save.wave (utt.synth (Utterance Text {quote(text)})) {wav} 'riff)")
    (folder / "run.scm").write_text("\n".join(lines))
    run("festival", "-b", folder / "run.scm")


if __name__ == "__main__":
    fda = corpora() / "fda"
    score = runpy.run_path(str(corpora().parent / "tools/score_melody.py"))["score"]
    texts = {file.stem[2:]: file.read_text().strip() for file in sorted(fda.glob("rl*.txt"))}
    for model in [None, *(sys.argv[1:] or model_names())]:
        with tempfile.TemporaryDirectory() as folder:
            speak(texts, model, Path(folder))
            figures = score(fda, Path(folder))
        print(f"{model or 'Festival':12} r {figures['r']:.2f}, span {figures['span']:.1f} st")
    print(f"{'two people':12} r {figures['people']:.2f}, on {figures['sentences']} sentences")
