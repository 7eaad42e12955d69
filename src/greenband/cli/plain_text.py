"""Tables and lists for the terminal."""

from collections.abc import Iterable, Sequence

from greenband.corridor import Network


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


def print_corridors(network: Network) -> None:
    named = ((each.name, each.path) for each in network.arterials)
    print_list(
        "Corridors, the main street first",
        (f"{name}, {p[0].movement.approach}: {','.join(s.signal for s in p)}" for name, p in named),
    )
