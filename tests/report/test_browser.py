"""The report in a real Chromium, opened from a file."""

import re
import shutil
from contextlib import contextmanager

import pytest

from greenband.analysis.ranking import rankings
from greenband.report.before_after import before_and_after
from greenband.report.html import as_html
from tests.made_up import AWKWARD, case, study
from tests.streets import street

pytestmark = pytest.mark.xdist_group("report")  # so that one worker writes the shared report

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
SHOWN = AWKWARD.replace("\x07", " ")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        pytest.skip("there is no Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FLAGS)


@contextmanager
def opened(browser, report, **options):
    """Fails if the page raises an error or asks for anything but itself."""
    with browser.new_context(offline=True, **options) as context:
        page, problems, address = context.new_page(), [], (report / "report.html").as_uri()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or problems.append(r.url))
        page.goto(address)
        yield page
        assert not problems


def colour_at(page, time_s, at_m):
    return page.evaluate(
        """([time, at]) => {
            viewer.draw();
            const { pen, x, y } = viewer.frame;
            const pixel = [...pen.getImageData(x(time), y(at), 1, 1).data].slice(0, 3);
            const hex = "#" + pixel.map((part) => part.toString(16).padStart(2, "0")).join("");
            return Object.entries(viewer.data.colours).find(([, c]) => c === hex)?.[0] ?? null;
        }""",
        [time_s, at_m],
    )


def test_the_live_diagram_draws_the_chosen_plan(browser, report):
    with opened(browser, report) as page:
        assert page.locator("h1").text_content() == SHOWN
        assert page.locator("b").count() == 0
        assert page.input_value("[name=scheme]") == SHOWN
        assert page.input_value("[name=demand]").startswith("1")
        assert [colour_at(page, t, 302) for t in (130, 154, 170)] == ["green", "yellow", "red"]
        assert [colour_at(page, t, 500) for t in (227, 243, 253)] == [None, "band", None]
        x, y = page.evaluate("[viewer.frame.x(200), viewer.frame.y(50)]")
        page.hover("canvas", position={"x": x, "y": y})
        assert page.locator(".pointed").text_content().split(" \N{MIDDLE DOT} ") == [
            "200 s",
            "A to B, 300 m",
            "band 20.0 s at 36 km/h",
            "bus band 8.0 s at 36 km/h",
        ]
        page.select_option("[name=scheme]", "given")
        assert colour_at(page, 63 + 50, 500) is None
        page.select_option("[name=path]", f"Route {SHOWN}")
        assert [colour_at(page, t, 502) for t in (70, 105)] == ["red", "green"]
        page.select_option("[name=demand]", index=0)
        assert "given at 0.5" in page.locator(".about").text_content()


def test_trails_come_back_as_they_were_driven(browser, report):
    with opened(browser, report) as page:
        page.evaluate("viewer.view = {t: [112, 132], y: [20, 120]}; viewer.draw()")
        kinds = page.evaluate(
            """() => [[125, 50], [121, 90], [126, 50]].map(([time, at]) => {
                const { pen, x, y } = viewer.frame;
                const pixels = pen.getImageData(x(time) - 2, y(at) - 2, 5, 5).data;
                const blue = (_, i) => i % 4 === 0 && pixels[i] < 90 && pixels[i + 2] > 110;
                const orange = (_, i) => i % 4 === 0 && pixels[i] > 200 && pixels[i + 2] < 60;
                const opaque = (test) => (_, i) => pixels[i + 3] > 0 && test(_, i);
                return pixels.some(opaque(blue)) ? "in" : pixels.some(opaque(orange)) ? "out" : "";
            })"""
        )
        assert kinds == ["in", "out", ""]


def test_zoom_drag_and_reset(browser, report):
    with opened(browser, report) as page:
        page.click("[name=in]")
        start_s, end_s = page.evaluate("viewer.view.t")
        assert end_s - start_s == pytest.approx(180 / 1.6)
        page.locator("canvas").drag_to(
            page.locator("canvas"),
            source_position={"x": 400, "y": 200},
            target_position={"x": 300, "y": 200},
        )
        assert page.evaluate("viewer.view.t[0]") > start_s + 5
        page.locator("canvas").press("ArrowLeft")
        assert page.evaluate("viewer.view.t[0]") < start_s
        page.click("[name=reset]")
        assert page.evaluate("viewer.view.t") == [100, 280]


def test_nothing_spills_off_a_phone(browser, report):
    with opened(browser, report, **PHONE) as page:
        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")


def test_diagrams_show_without_scripts_and_in_print(browser, report):
    with opened(browser, report, java_script_enabled=False) as page:
        assert page.locator("#viewer").is_hidden()
        for medium in ("screen", "print"):
            page.emulate_media(media=medium)
            assert page.locator("img[data-name=time-space-given]").is_visible()
        sheets = page.locator("#timing details", has_text="Timing sheet").locator("table")
        assert [sheet.is_visible() for sheet in sheets.all()] == [True, True, False, False]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_before_and_after_prints_on_two_sheets_however_long_the_street(browser, tmp_path, paper):
    corridor = street([300] * 39)
    figures = {"outbound_travel_s": 900.0, "inbound_travel_s": 950.0, "delay_veh_h_per_h": 99.0}
    cases = [
        case(name, delays_s, corridor, **figures)
        for name, delays_s in (("given", [400, 420]), (AWKWARD, [300, 310]))
    ]
    ((ranking,),) = rankings(study(*cases)).values()
    memo = before_and_after(ranking, notes=["A note on the counts."] * 50)
    (tmp_path / "report.html").write_text(as_html(memo), encoding="utf-8")
    with opened(browser, tmp_path) as page:
        assert page.locator("tbody tr").count() == 5 + 20 + 6
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2
