"""Draws the manual's gallery: sentence types and ToBI tunes, in every model.

    python samples/gallery.py FOLDER

eSpeak NG speaks the sentences. It needs the extras `say` and `plot`.
"""

import sys
import textwrap
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import prosodyio

MODELS = ("rfc", "gussenhoven", "dobnikar", "johnson", "sun", "boosted", "momel")
SENTENCES = (
    "Molly.",
    "Molly?",
    "Molly will remain a nominee.",
    "Will Molly remain a nominee?",
    "Where are you going, John?",
    "Do you want lemons or melons?",
    "Lemons, melons, olives, and onions.",
    "When the rain came, Molly ran home.",
    "Many young men in our village mainly earn a living on narrow rivers or in the long green "
    "valley below.",
)
CARRIER = "Molly will remain a millionaire in Manila."
ACCENTS = ("H*", "L*", "L+H*", "L*+H")
ENDINGS = ("L-L%", "L-H%", "H-L%", "H-H%")
OTHERS = (
    "Molly=H* remain=!H* millionaire=!H* Manila=!H*,L-L%",
    "Molly=H* millionaire=H+!H* Manila=L-L%",
    "Molly=H* millionaire=H* Manila=!H-L%",
    "Molly=H*,L-H% millionaire=H* Manila=L-L%",
)


def draw(axes, result, **style):
    """F0 where it is voiced, on a scale of semitones."""
    track = result.track()
    axes.plot(track.times, np.where(track.f0 > 0, track.f0, np.nan), linewidth=1.3, **style)
    axes.set(yscale="log", ylim=(62, 250), xticks=[])
    axes.set_yticks([70, 100, 140, 200], ["70", "100", "140", "200"], fontsize=7)
    axes.minorticks_off()


def mark_words(axes, result):
    for word in result.utterance.words:
        axes.axvline(word.start, color="0.88", linewidth=0.6, zorder=0)


def sheet(columns, widths=None):
    """A row for each model, and a column for each title."""
    figure, grid = plt.subplots(
        len(MODELS),
        len(columns),
        figsize=(15, 10),
        sharey=True,
        layout="constrained",
        width_ratios=widths,
    )
    for axes, title in zip(grid[0], columns):
        axes.set_title(title, fontsize=8)
    for axes, model in zip(grid[:, 0], MODELS):
        axes.set_ylabel(f"{model}, Hz", fontsize=9)
    return figure, grid


def said(text, model, tune=None):
    return prosodyio.say(text, language="en", model=model, tune=tune, speaker="male")


def sentence_types(path):
    titles = [textwrap.fill(text, 20 if len(text) < 50 else 45) for text in SENTENCES]
    figure, grid = sheet(titles, [len(text) ** 0.5 for text in SENTENCES])
    for row, model in zip(grid, MODELS):
        for axes, text in zip(row, SENTENCES):
            result = said(text, model)
            draw(axes, result, color="C0")
            mark_words(axes, result)
    figure.savefig(path, dpi=100)


def nuclear_tunes(path):
    figure, grid = sheet([f"millionaire={accent}" for accent in ACCENTS])
    for row, model in zip(grid, MODELS):
        for axes, accent in zip(row, ACCENTS):
            for ending in ENDINGS:
                result = said(CARRIER, model, f"millionaire={accent} Manila={ending}")
                draw(axes, result, label=ending, alpha=0.8)
            mark_words(axes, result)
    grid[0, 0].legend(fontsize=7, loc="upper left")
    figure.suptitle(CARRIER, fontsize=10)
    figure.savefig(path, dpi=100)


def other_tunes(path):
    figure, grid = sheet(OTHERS)
    for row, model in zip(grid, MODELS):
        for axes, tune in zip(row, OTHERS):
            result = said(CARRIER, model, tune)
            draw(axes, result, color="C0")
            mark_words(axes, result)
    figure.suptitle(CARRIER, fontsize=10)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    warnings.simplefilter("ignore", prosodyio.ProsodyWarning)
    sentence_types(folder / "sentence_types.png")
    nuclear_tunes(folder / "nuclear_tunes.png")
    other_tunes(folder / "other_tunes.png")
