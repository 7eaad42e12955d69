"""Read a text file in whichever encoding it was saved."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from greenband.errors import InputError
from greenband.inputs.code_pages import likeliest_code_page

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f\u3000]")
_INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f\u2060\x1a]")
_LETTERS_PER_STRAY = 4
_CONTROL = re.compile("[\x01-\x08\x0e-\x1f]")


class Text(NamedTuple):
    content: str  # with "\n" line ends
    notes: tuple[str, ...]  # says so if the encoding was a guess


def named_path(name: str | Path, folder: Path = Path()) -> Path:
    """A path as a user wrote it, counted from `folder`. It need not exist, but it can be sought."""
    path = folder / name
    try:
        with suppress(RuntimeError):  # no user has that home, so `~` is part of a name
            path = folder / Path(name).expanduser()
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()
    except (OSError, ValueError) as error:
        problem = f"cannot read ({getattr(error, 'strerror', error)})"
        raise InputError(str(path), problem, "Check the path.") from error
    return path


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(str(path), f"cannot read ({error.strerror})", "Check the path.") from error
    if len(data) > max_bytes:
        problem = f"the file is over the limit of {max_bytes / 1e6:g} MB"
        raise InputError(str(path), problem, "Check that it is the right file, or cut it down.")
    return data


def read_text(path: Path, max_bytes: int) -> Text:
    return decode(read_bytes(path, max_bytes), path)


def decode(data: bytes, path: Path) -> Text:
    encoding = _unicode_encoding(data)
    notes: tuple[str, ...] = ()
    if encoding is None:
        encoding = likeliest_code_page(data) or "utf-8"
        notes = (
            f"{path.name} is not Unicode and was read as {encoding}. "
            "If a name looks wrong, save the file as UTF-8.",
        )
    try:
        content = _INVISIBLE.sub("", data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        problem = f"this is not {encoding.upper()} text"
        raise InputError(f"{path}, line {line}", problem, "Save the file as UTF-8.") from error
    if _CONTROL.search(content):
        raise InputError(str(path), "this is not a text file", "Save it as UTF-8 text.")
    content = unicodedata.normalize("NFC", _ODD_SPACES.sub(" ", content))
    return Text(re.sub("\r+\n|\r", "\n", content), notes)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 8:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # UTF-8 with a stray byte is refused at that byte, since a code page would garble all the rest.
    wide = re.findall("[^\0-\x7f]", data.decode("utf-8", "surrogateescape"))
    strays = sum("\udc80" <= char <= "\udcff" for char in wide)
    return "utf-8" if strays * _LETTERS_PER_STRAY <= len(wide) - strays else None
