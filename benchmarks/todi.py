"""How near `gussenhoven` comes to real Dutch speech, from its transcribers' ToDI labels.

The recording gives the syllables, the voicing and the pitch range, and nothing else.
"""

import sys
import tempfile

from common import PROSODYIO, corpora, run

if __name__ == "__main__":
    corpus = corpora() / "dutch_todi"
    with tempfile.TemporaryDirectory() as folder:
        options = "--model", "gussenhoven", "--audio", corpus, "--to", "csv", "-o", folder
        run(PROSODYIO, "generate", corpus, *options)
        scorer = corpora().parent / "tools/score_f0.py"
        print(run(sys.executable, scorer, corpora() / "dutch_todi_f0", folder).strip())
