"""Makes the tutorial's pictures, by running the commands on its page.

    python samples/tutorial_pictures.py FOLDER

It needs the extras `align` and `plot`, and Chromium or Chrome on the PATH for the set's page.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

SAMPLES = Path(__file__).resolve().parent
TUTORIAL = SAMPLES.parent / "docs/tutorial.md"
PICTURES = ("own.png", "higher.png", "question.png", "page.png")
WIDTH_PIXELS = 1050
PAGE_HEIGHT_PIXELS = 1220
COLOURS = 256
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BROWSER_OPTIONS = (
    "--headless",
    "--hide-scrollbars",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def follow_tutorial(work):
    shutil.copytree(SAMPLES, work / "samples")
    page = TUTORIAL.read_text(encoding="utf-8")
    for command in re.findall(r"^```sh\n(.*)\n```", page, re.M):
        program, *arguments = shlex.split(command)
        if program == "cp":
            shutil.copy(work / arguments[0], work / arguments[1])
        else:
            subprocess.run([sys.executable, "-m", program, *arguments], cwd=work, check=True)


def photograph_page(browser, work):
    command = [
        browser,
        *BROWSER_OPTIONS,
        f"--user-data-dir={work / 'profile'}",
        f"--window-size={WIDTH_PIXELS},{PAGE_HEIGHT_PIXELS}",
        f"--screenshot={work / 'page.png'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as root, Chromium will not start otherwise
        command.append("--no-sandbox")
    page = work / "continuum/index.html"
    subprocess.run([*command, page.as_uri()], check=True, capture_output=True)


def save_small(source, target):
    """The commands draw for print. A page needs fewer pixels and colours."""
    with Image.open(source) as original:
        picture = original.convert("RGB")
    height = round(picture.height * WIDTH_PIXELS / picture.width)
    picture = picture.resize((WIDTH_PIXELS, height), Image.Resampling.LANCZOS)
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)


if __name__ == "__main__":
    browser = next(filter(shutil.which, BROWSERS), None)
    if browser is None:
        sys.exit(f"The picture of the set's page needs one of: {', '.join(BROWSERS)}")
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        follow_tutorial(work)
        photograph_page(browser, work)
        for name in PICTURES:
            save_small(work / name, folder / name)
