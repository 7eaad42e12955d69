"""Tables and lists for the terminal."""

from collections.abc import Iterable, Sequence


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain text, so that no terminal width cuts a figure."""
    from rich.cells import cell_len

    if not rows:
        return
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n{title}")
    for name, *figures in (header, *rows):
        cells = (figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True))
        print(" ", name + " " * (widths[0] - cell_len(name)), *cells)


def print_list(title: str, items: Iterable[str]) -> None:
    if lines := [f"  - {item}" for item in items]:
        print(f"\n{title}", *lines, sep="\n")
