"""One look for every figure, and its SVG and PDF files."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from fontTools import subset
from matplotlib import font_manager, style
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from greenband.report.document import Picture
from greenband.report.folder import ReportFolder
from greenband.report.wording import one_line

COLUMN_IN = 3.5
PAGE_IN = 7.2
INK = "#1d2429"
GREY = "#6b757d"

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers say the same again.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#1d2429", "#56b4e9", "#d55e00")
_MARKERS = "osD^vPX<>*h"
_LINES = ("-", "--", ":")
_STYLE: dict[str, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every drawing would measure the axes to place the title
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e6e8",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "svg.fonttype": "none",  # text stays text, in whatever script the reader's fonts cover
    "svg.hashsalt": "greenband",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "path.simplify_threshold": 0.3,
}
_SVG_DPI = 72
_UNUSED_IN_PDF = {"GDEF", "GPOS", "GSUB", "MATH", "kern", "post"}
_PATH = re.compile(rb'<path d="[^"]*"')
_EXCESS_DIGITS = re.compile(rb"(?<=\.\d\d)\d+| (?=\n)|(?<=[ML]) ")
_ALL_UNICODE, _BASIC_UNICODE = (3, 10), (3, 1)  # a character map's platform and encoding
_character_maps: dict[str, Any] = {}  # by font file


@contextmanager
def house_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """Draw and save inside this. `texts` are the users' words that the fonts must cover."""
    settings = {**_STYLE, "font.family": _font_families("".join(texts))}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def series_style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _LINES[index // len(_COLOURS) % len(_LINES)],
    }


def short(text: str, most: int = 26) -> str:
    """A label that leaves room for the plot. The end stays, since marks and numbers sit there."""
    text = one_line(text)
    if len(text) > most and text.endswith("..."):  # an imported id, whose end is already cut
        return f"{text[: most - 1]}\N{HORIZONTAL ELLIPSIS}"
    return text if len(text) <= most else f"{text[: most - 7]}\N{HORIZONTAL ELLIPSIS}{text[-6:]}"


def new_figure(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), layout="constrained")


def save_figure(figure: Figure, folder: ReportFolder, name: str, caption: str) -> Picture:
    name = folder.claim("figures", name)
    svg, pdf = io.BytesIO(), io.BytesIO()
    _lay_out(figure)
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    with _outlines_only():
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    compact = _PATH.sub(lambda path: _EXCESS_DIGITS.sub(b"", path[0]), svg.getvalue())
    folder.write(f"figures/{name}.svg", compact)
    folder.write(f"figures/{name}.pdf", pdf.getvalue())
    return Picture(name, caption, compact, wide=figure.get_figwidth() > COLUMN_IN)


def _lay_out(figure: Figure) -> None:
    """Once for both files. Measuring text for the layout takes longer than drawing it."""
    if not (figure.axes and (engine := figure.get_layout_engine())):
        return
    FigureCanvasSVG(figure)
    figure.set_dpi(_SVG_DPI)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0.5, 0.5)  # which stops the search for its place
    engine.execute(figure)
    figure.set_layout_engine(None)


@contextmanager
def _outlines_only() -> Iterator[None]:
    """Embed fonts without their glyphs' names and their rules of layout.

    A PDF places each glyph itself, by number. matplotlib has no setting for this, and cutting
    those tables down for every figure would take a third of a report's time.
    """
    load_font = subset.load_font

    def load_outlines(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        if "glyf" in font:
            font.setGlyphOrder([".notdef", *map(str, range(1, font["maxp"].numGlyphs))])
            for table in _UNUSED_IN_PDF.intersection(font.keys()):
                del font[table]
            _keep_one_character_map(font, str(arguments[0]))
        return font

    subset.load_font = load_outlines
    try:
        yield
    finally:
        subset.load_font = load_font


def _keep_one_character_map(font: Any, file: str) -> None:
    """And read it once. In a font for many scripts, each map takes as long as a figure."""
    maps = font["cmap"]
    if widest := maps.getcmap(*_ALL_UNICODE) or maps.getcmap(*_BASIC_UNICODE):
        widest = _character_maps.setdefault(file, widest)
        widest.ensureDecompiled()
        maps.tables = [copy(widest)]


def _font_families(text: str) -> list[str]:
    """A journal's sans-serif if there is one, then installed fonts for the characters it lacks."""
    upright = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and not font.name.startswith("Last Resort")
    }
    preferred = [name for name in ("Arial", "Liberation Sans") if name in upright]
    families: list[str] = [*preferred[:1], "DejaVu Sans"]
    missing = {ord(char) for char in text if char.isprintable() and not char.isascii()}
    for name in dict.fromkeys([*families, *sorted(upright)]):
        if not missing:
            break
        try:
            covered = missing & font_manager.get_font(upright[name]).get_charmap().keys()
        except (OSError, RuntimeError):
            continue  # removed since matplotlib listed it
        missing -= covered
        if covered and name not in families:
            families.append(name)
    return [*families, "sans-serif"]
