"""`adapter`: finds the Festival module, and finds or installs the Praat plug-in."""

from __future__ import annotations

import os
import shutil
import sys
from hashlib import sha256
from pathlib import Path
from typing import Literal

from ..core.errors import UsageError, quoted
from ..core.files import DATA, PathLike, cache_folder, make_folder, utf8, write_text
from ..core.sexpr import quote
from .option_table import document_arguments

FESTIVAL_MODULE = DATA / "adapters/festival/prosodyio.scm"
PRAAT_PLUGIN = DATA / "adapters/praat"


@document_arguments
def adapter(host: Literal["festival", "praat"], *, install: bool | PathLike = False) -> list[Path]:
    """Find the file that Festival loads or the script that Praat runs, or install the plug-in.

    Returns:
        The path of that file; or, after installing, of each copy of the plug-in.

    Example:
        >>> import prosodyio
        >>> [path.name for path in prosodyio.adapter("praat")]
        ['generate.praat']
    """
    if host not in ("festival", "praat"):
        raise UsageError(f"no host {quoted(host)}; choose festival or praat")
    if host == "festival" and install:
        raise UsageError(
            "Festival needs no installation; load the file that `adapter festival` prints"
        )
    if host == "festival":
        return [_festival_module()]
    if not install:
        return [PRAAT_PLUGIN / "generate.praat"]
    return _install_praat_plugin(None if install is True else install)


def _own_command() -> str:
    """The path of this installation's command `prosodyio`."""
    import sysconfig

    started = sys.argv[0] if Path(sys.argv[0]).stem == "prosodyio" else None
    found = started or shutil.which("prosodyio", path=sysconfig.get_path("scripts"))
    return os.path.abspath(found) if found else "prosodyio"


def _festival_module() -> Path:
    """The file for Festival to load. Off the PATH, it is a loader that names our command too."""
    command, on_path = _own_command(), shutil.which("prosodyio")
    if on_path and os.path.realpath(on_path) == os.path.realpath(command):
        return FESTIVAL_MODULE
    text = f"(load {quote(str(FESTIVAL_MODULE))})\n(set! prosodyio.command {quote(command)})\n"
    loader = cache_folder() / f"prosodyio-{sha256(utf8(text)).hexdigest()[:8]}.scm"
    make_folder(loader.parent)
    write_text(loader, text)
    return loader


def _install_praat_plugin(preferences: PathLike | None) -> list[Path]:
    """Copy the plug-in into Praat's preferences, with the path of our command."""
    folders = [Path(preferences)] if preferences else _praat_preferences()
    plugins = [folder / "plugin_prosodyio" for folder in folders]
    for plugin in plugins:
        make_folder(plugin)
        for script in PRAAT_PLUGIN.glob("*.praat"):
            write_text(plugin / script.name, script.read_text(encoding="utf-8"))
        write_text(plugin / "command.txt", _own_command())
    return plugins


def _praat_preferences() -> list[Path]:
    """The preferences folder of Praat 6, and that of Praat 7 if it seems to be in use."""
    home = Path.home()
    xdg_setting = os.environ.get("XDG_CONFIG_HOME", "")
    xdg_config = Path(xdg_setting) if os.path.isabs(xdg_setting) else None
    if sys.platform == "darwin":
        praat_6 = home / "Library/Preferences/Praat Prefs"
        praat_7 = home / "Library/Application Support/Praat"
    elif sys.platform == "win32":
        praat_6 = home / "Praat"
        praat_7 = home / "AppData/Roaming/Praat"
    else:
        praat_6 = home / ".praat-dir"
        praat_7 = (xdg_config or home / ".config") / "praat"
    # Praat 7 makes its folder when it first runs.
    has_praat_7 = praat_7.is_dir() or praat_7.parent == xdg_config
    return [praat_6, praat_7] if has_praat_7 else [praat_6]
