"""A corpus of .utt to .pho against Festival, and ten times that corpus."""

import shutil
import tempfile
from pathlib import Path

from common import PROSODYIO, corpora, peak_memory, race, run

from prosodyio.core.sexpr import quote

ROUNDS = 21  # single runs differ by a fifth on a shared machine


def ours(source: Path, folder: Path) -> list[object]:
    target = tempfile.mkdtemp(dir=folder)
    return [PROSODYIO, "generate", source, "--model", "rfc", "--to", "pho", "-o", target]


def festival(paths: list[Path], folder: Path) -> list[object]:
    target = Path(tempfile.mkdtemp(dir=folder))
    lines = ["(voice_kal_diphone) (require 'mbrola)"]
    for path in paths:
        source, pho = quote(str(path)), quote(str(target / path.stem))
        lines.append(f"(save_segments_mbrola (Int_Targets (utt.load nil {source})) {pho})")
    (target / "all.scm").write_text("\n".join(lines))
    return ["festival", "-b", target / "all.scm"]


if __name__ == "__main__":
    train = corpora() / "arctic_slt/train"
    paths = sorted(train.glob("*.utt"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        theirs = [festival(paths, folder) for _ in range(ROUNDS + 1)]  # each writes to a new folder
        once, peer = race([lambda: run(*ours(train, folder)), lambda: run(*theirs.pop())], ROUNDS)
        print(f"{len(paths)} files: {once:.2f} s, Festival {peer:.2f} s: ratio {once / peer:.2f}")
        for copy in range(10):
            shutil.copytree(train, folder / f"ten/{copy}", ignore=shutil.ignore_patterns("*.flac"))
        small, large = (peak_memory(*ours(source, folder)) for source in (train, folder / "ten"))
        print(f"ten times the files: time x{large[0] / small[0]:.1f}", end=", ")
        print(f"memory {small[1]:.0f} to {large[1]:.0f} MB")
