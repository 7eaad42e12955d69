"""Guard the file that `--out` names."""

from collections.abc import Callable, Iterable
from pathlib import Path

from greenband.errors import InputError


def refuse_to_overwrite(
    out: Path,
    command: str,
    example: str,
    *,
    is_ours: Callable[[Path], bool],
    companions: Callable[[Path], Iterable[Path]] = lambda _: (),
    any_suffix: bool = False,
) -> None:
    """Only empty files, or the command's earlier file and its companions, may be replaced.

    `example` is a name to suggest, whose suffix `out` must have unless `any_suffix` is set.
    """
    remedy, suffix = f"Give --out another file name, such as {example}.", Path(example).suffix
    try:
        if out.is_dir():
            raise InputError(str(out), "this is a folder", remedy)
        if not any_suffix and out.suffix.casefold() != suffix:
            raise InputError(str(out), f"the name does not end in {suffix}", remedy)
        if out.is_file() and is_ours(out):
            return
        for path in (out, *companions(out)):
            if path.exists() and not (path.is_file() and path.stat().st_size == 0):
                problem = f"it exists and `greenband {command}` did not write it"
                raise InputError(str(path), problem, remedy)
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(str(out), f"cannot write here ({error.strerror})", remedy) from error


def first_line(path: Path) -> str:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(1000).strip()
