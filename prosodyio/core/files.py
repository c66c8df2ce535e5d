"""Files: decoding text however it was saved, writing atomically, and finding shipped data."""

import codecs
import errno
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeGuard

from .diagnostics import note
from .errors import ProsodyError, UsageError, in_file, quoted
from .limits import MAX_TEXT_BYTES

PathLike = str | os.PathLike[str]
PARTIAL = ".prosodyio-part"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _data_folder() -> Path:
    package = Path(__file__).parent.parent
    return package / "data" if (package / "data").is_dir() else package.parent


# Holds `models/` and `adapters/`: inside the installed package, or beside it in a checkout.
DATA = _data_folder()
_SHIPPED = tuple(os.path.join(DATA, folder, "") for folder in ("models", "adapters"))


def find_data_file(name: PathLike, folder: str, suffix: str, what: str) -> Path:
    """The shipped file of that name in `folder`, or else the user's file at that path.

    `what` names the kind of file, for the error.
    """
    shipped = DATA / folder / f"{name}{suffix}"
    if isinstance(name, str) and re.fullmatch(r"[\w-]{1,40}", name) and shipped.is_file():
        return shipped
    if os.path.isfile(name):
        return Path(name)
    names = ", ".join(sorted(path.stem for path in (DATA / folder).glob(f"*{suffix}")))
    raise UsageError(f"no {what} {quoted(name)}; give the path of a file or one of: {names}")


def is_shipped_name(name: str) -> bool:
    """Whether a bare name is a shipped file's. A user's file of that name never hides that."""
    folders = ("models/languages", "models/speakers", "adapters/mbrola")
    return any(name == path.stem for folder in folders for path in (DATA / folder).iterdir())


def check_size(size: int) -> None:
    """Refuse text that is larger than the limit."""
    if size > MAX_TEXT_BYTES:
        raise ProsodyError(f"larger than the limit of {MAX_TEXT_BYTES >> 20} MiB; split the file")


_files_read: ContextVar[dict[str, str] | None] = ContextVar("files_read", default=None)


@contextmanager
def recording_reads() -> Iterator[dict[str, str]]:
    """Gather the `state_of` each file that a block reads or looks for, by its absolute path."""
    states: dict[str, str] = {}
    token = _files_read.set(states)
    try:
        yield states
    finally:
        _files_read.reset(token)


def depend_on(path: PathLike) -> None:
    """Enter a file that is about to be read, or that would be if it were there."""
    states = _files_read.get()
    if states is not None and not (whole := os.path.abspath(path)).startswith(_SHIPPED):
        states.setdefault(whole, state_of(whole))


def state_of(path: PathLike) -> str:
    """The size and date of a file; nothing if there is none."""
    try:
        status = os.stat(path)
    except OSError:
        return ""
    return f"{status.st_size}@{status.st_mtime_ns}"


def read_bytes(path: PathLike) -> bytes:
    """The content of a label, pitch or parameter file."""
    depend_on(path)
    with in_file(path):
        try:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                check_size(size)
                data = file.read(size or MAX_TEXT_BYTES + 1)  # a pipe or device tells no size
        except OSError as error:
            raise ProsodyError(f"cannot be read: {error.strerror}; check the path") from None
        check_size(len(data))
        return data


def read_text(path: PathLike) -> str:
    """The text of a file, decoded as `decode` does."""
    with in_file(path):
        return decode(read_bytes(path))


def read_or_rewind(file: Any, most: int = -1) -> Any:
    """The rest of an open file, up to `most` bytes or characters.

    A file that is at its end, as when a notebook's cell runs again, is read from its start.
    """
    content = file.read(most)
    if not content and hasattr(file, "seekable") and file.seekable():
        file.seek(0)
        return file.read(most)
    return content


def read_open_file(file: Any) -> str | bytes:
    """What is left to read in an open file."""
    try:
        content = read_or_rewind(file, MAX_TEXT_BYTES + 1)
    except UnicodeError:
        raise ProsodyError('cannot be read as text; open it with "rb", or give its path') from None
    except (OSError, ValueError) as error:
        raise ProsodyError(f"cannot be read: {error}; open it for reading") from None
    check_size(len(content))
    return content


def read_open_text(file: Any) -> str:
    """The text of an open file, decoded as `decode` does."""
    content = read_open_file(file)
    return decode(content) if isinstance(content, bytes) else clean_text(content)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends, whatever the byte-order mark, encoding or line end."""
    return clean_text(decode_raw(data, encoding))


def decode_raw(data: bytes, encoding: str | None) -> str:
    """Text with its line ends as they are.

    The encoding is that of a byte-order mark, else `encoding`, else UTF-8. If UTF-8 fails it is
    taken for cp1252, with a note.
    """
    encoding = _unicode_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise UsageError(f"no encoding {quoted(encoding)}; try utf-8, cp1250 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise ProsodyError(
                f"line {line}: not valid {encoding}; save the file again as UTF-8"
            ) from None
        note(
            "encoding-guessed",
            f"line {line} is not UTF-8, so the code page was guessed: Western (cp1252); "
            "if letters come out wrong, give --encoding or save the file as UTF-8",
        )
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            text = data.decode("latin-1")
    return text


def clean_text(text: str) -> str:
    """Text without a byte-order mark, DOS padding or carriage returns."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        text = re.sub(r"(?<!\r)\r++\n", "\n", text).replace("\r", "\n")
    return text


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:64]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def table_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and fields of a small table; a line that starts with `//` is a comment."""
    for line, content in enumerate(text.split("\n"), 1):
        fields = content.replace(",", " ").replace(";", " ").split()
        if fields and not fields[0].startswith("//"):
            yield line, fields


@contextmanager
def replacing(paths: Sequence[PathLike]) -> Iterator[list[str]]:
    """Temporary paths that take the place of `paths` only if the whole block succeeds."""
    targets = [os.path.realpath(p) if os.path.islink(p) else os.fspath(p) for p in paths]
    parts: list[str] = []
    for target in targets:
        if os.path.exists(target) and not os.path.isfile(target):
            with in_file(target):
                raise ProsodyError("is not a plain file; name a file, or - for standard output")
        folder, name = os.path.split(target)
        parts.append(os.path.join(folder, f".{name[:100]}.{os.getpid()}.{len(parts)}{PARTIAL}"))
    try:
        yield parts
        _replace_all(parts, targets)
    except BaseException:
        for part in parts:
            with suppress(OSError):
                os.unlink(part)
        raise


def _replace_all(parts: Sequence[str], targets: Sequence[str]) -> None:
    """Put each part in its target's place. If one is refused, the earlier ones are put back."""
    originals: dict[str, str] = {}
    replaced = []
    try:
        for part, target in zip(parts[:-1], targets):
            if os.path.exists(target):
                originals[target] = part.removesuffix(PARTIAL) + ".old" + PARTIAL
                with writing_to(target):
                    _link_or_copy(target, originals[target])
        for part, target in zip(parts, targets):
            with writing_to(target):
                os.replace(part, target)
            replaced.append(target)
    except BaseException:
        for target in replaced:
            with suppress(OSError):
                if target in originals:
                    os.replace(originals[target], target)
                else:
                    os.unlink(target)
        raise
    finally:
        for original in originals.values():
            with suppress(OSError):
                os.unlink(original)


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:  # some disks have no links
        import shutil

        shutil.copy2(source, target)


@contextmanager
def writing_to(name: object) -> Iterator[None]:
    """Turn the system's refusal to write, a full disk included, into an error of one line."""
    try:
        yield
    except BrokenPipeError:  # the reader of our output has closed it, which is no error
        raise
    except OSError as error:
        remedy = "check that the folder exists, is writable and has room"
        if (isinstance(error, PermissionError) or error.errno == errno.EBUSY) and is_file(name):
            remedy = "close it in the other program, or else check that you may change it"
        with in_file(name):
            raise ProsodyError(f"cannot be written: {error.strerror or error}; {remedy}") from None


def write_bytes(path: PathLike, content: bytes) -> None:
    """Replace a file, atomically."""
    with replacing([path]) as (part,), writing_to(path):
        Path(part).write_bytes(content)


def write_text(path: PathLike, text: str) -> None:
    """Replace a file, atomically, with UTF-8 text."""
    write_bytes(path, utf8(text))


def make_folder(folder: PathLike) -> None:
    """Make a folder, and those above it, unless it exists."""
    with writing_to(folder):
        os.makedirs(folder, exist_ok=True)


def utf8(text: str) -> bytes:
    """Text as UTF-8, even if it holds a file name with bytes that are not UTF-8."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return readable(text).encode(errors="replace")


def readable(name: str) -> str:
    """A file name in which bytes that are not UTF-8 are read as Latin-1."""
    return name.translate({0xDC00 + byte: byte for byte in range(0x80, 0x100)})


def on_disk(path: str) -> str:
    """The inverse of `readable`: the path as it is spelt on the disk, if that is Latin-1."""
    if os.path.lexists(path):
        return path
    folder, name = os.path.split(path)
    if not name:
        return path
    folder = on_disk(folder)
    with suppress(UnicodeError):
        in_latin1 = os.path.join(folder, os.fsdecode(name.encode("latin-1")))
        if os.path.lexists(in_latin1) and not os.path.lexists(os.path.join(folder, name)):
            return in_latin1
    return os.path.join(folder, name)


def is_path(value: object) -> TypeGuard[PathLike]:
    """Whether a value could name a file."""
    return isinstance(value, str | os.PathLike)


def is_file(value: object) -> TypeGuard[PathLike]:
    """Whether a value names a file that exists."""
    return is_path(value) and os.path.isfile(value)


def is_folder(value: object) -> TypeGuard[PathLike]:
    """Whether a value names a folder that exists."""
    return is_path(value) and os.path.isdir(value)


def path_of(file: object) -> str | None:
    """The absolute path of a file that is named or open; None for what is only in memory."""
    name = file if is_path(file) else getattr(file, "name", None)
    return os.path.abspath(name) if is_file(name) else None


def cache_folder() -> Path:
    """The folder of cached files: PROSODYIO_CACHE, or `prosodyio` in the user's cache."""
    own, home = os.environ.get("PROSODYIO_CACHE"), os.environ.get("XDG_CACHE_HOME")
    return Path(own or Path(home or os.path.expanduser("~/.cache")) / "prosodyio")
