"""Write a file whole or not at all, and tell later whether it has changed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import file_digest
from pathlib import Path

from greenband.errors import InputError


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A scratch path with the same suffix, which becomes `target` if the block succeeds."""
    if target.is_dir():
        raise InputError(str(target), "this is a folder", "Give the name of a file to write.")
    scratch = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(
            str(target), f"cannot write here ({error.strerror})", "Choose another place."
        ) from error
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(target: Path, text: str, encoding: str = "utf-8") -> None:
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
