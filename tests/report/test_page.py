import csv
import io
import re
import shutil
import subprocess
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont
from markdown_it import MarkdownIt
from matplotlib.font_manager import findfont

from greenband.errors import InputError
from greenband.report.document import Cell, Document, Fold, Paragraph, Section, Table
from greenband.report.figures import house_style, new_figure, save_figure
from greenband.report.folder import ReportFolder
from greenband.report.formats import as_markdown, latex_text, markdown_text
from greenband.report.html import as_html
from greenband.report.page import write_report
from greenband.report.publish import publish
from tests.made_up import AWKWARD, case, infeasible, study

pytestmark = pytest.mark.xdist_group("report")  # so that one worker writes the shared report

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def test_every_figure_is_svg_and_pdf_and_every_table_three_files(report):
    figures = {path.stem for path in report.glob("figures/*.svg")}
    assert {"delay", "map", "time-space-given", "time-space-routes-given", "bus-delay"} <= figures
    for name in figures:
        pdf = (report / f"figures/{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF")
        assert b"/Type3" not in pdf
    stems = [{path.stem for path in report.glob(f"tables/*.{end}")} for end in ("csv", "md", "tex")]
    assert stems[0] == stems[1] == stems[2] >= {"ranking", "who-pays", "routes", "timing-given"}


def test_a_pdf_holds_the_outlines_of_its_letters_and_no_rules_of_layout(tmp_path):
    with house_style():
        figure = new_figure(2, 1)
        figure.text(0, 0, "Zoé", family="DejaVu Sans")
        save_figure(figure, ReportFolder(tmp_path), "word", "")
    pdf = (tmp_path / "figures/word.pdf").read_bytes()
    (stream,) = re.findall(rb"/Length1 .*?stream\n(.*?)endstream", pdf, re.DOTALL)
    embedded, whole = TTFont(io.BytesIO(zlib.decompress(stream))), TTFont(findfont("DejaVu Sans"))

    def outline(font, letter):
        glyph = font["glyf"][font.getBestCmap()[ord(letter)]]
        return list(glyph.getCoordinates(font["glyf"])[0])

    assert all(outline(embedded, letter) == outline(whole, letter) for letter in "Zoé")
    assert "GPOS" not in embedded


def test_provenance_names_a_plan_file_without_its_folder(tmp_path):
    mine = replace(infeasible("mine"), options={"plan": str(tmp_path / "mine.json")})
    write_report(study(mine), tmp_path)
    assert "| plan: mine.json |" in (tmp_path / "report.md").read_text(encoding="utf-8")


def test_the_delay_by_signal_of_many_schemes_shows_the_first_five_and_the_baseline(tmp_path):
    names = ["s1", "s2", "s3", "s4", "s5", "s6", "given"]
    write_report(study(*(case(name, [50 + at]) for at, name in enumerate(names))), tmp_path)
    texts = set(ElementTree.parse(tmp_path / "figures/delay-by-signal.svg").getroot().itertext())
    assert set(names) - texts == {"s6"}
    assert "the first 5 schemes" in (tmp_path / "report.md").read_text(encoding="utf-8")


def test_names_stay_text_in_figures(report):
    for path in report.glob("figures/*.svg"):
        ElementTree.parse(path)
    texts = ElementTree.parse(report / "figures/delay.svg").getroot().itertext()
    assert any(text.startswith("=$x^2$ <b>&") and text.endswith("†") for text in texts)


def test_the_ranking_opens_in_a_spreadsheet_as_numbers(report):
    with (report / "tables/ranking.csv").open(encoding="utf-8-sig", newline="") as file:
        first = next(csv.DictReader(file))
    assert first["Scheme"].startswith("'=")
    assert first["Delay against given (%)"] == "-20"
    assert first["Delay against given (%) ± 95%"] == "4.5"


@pytest.mark.parametrize(
    "text", [AWKWARD[:-1], "1. first", "- a", "---", "# a", "_a_ *b* `c` ~~d~~", "[a](b)", "&lt;"]
)
def test_text_survives_markdown(text):
    table = Table("", "t", ["h"], [[Cell(text)]])
    for source in (markdown_text(text), as_markdown(table)):
        inline = [token for token in MARKDOWN.parse(source) if token.type == "inline"][-1]
        assert [(child.type, child.content) for child in inline.children] == [("text", text)]


def test_latex_has_no_live_special_character():
    assert latex_text(r"$a_1$ & 5% \input{x} [b] --") == (
        r"\$a\_1\$ \& 5\% \textbackslash{}input\{x\} {[}b{]} -{}-"
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="there is no pdflatex on PATH")
def test_every_latex_table_compiles(report, tmp_path):
    tables = "\\clearpage\n".join(path.read_text("utf-8") for path in report.glob("tables/*.tex"))
    latin = tables.replace("路口", "é")  # other scripts need XeLaTeX and their fonts
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{start}\n{latin}\\end{{document}}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout[-800:]


def test_a_page_too_large_sheds_folded_detail_first_and_says_so():
    folds = [Fold(f"sheet {index}", [Paragraph("路" * 3000)]) for index in range(100)]
    document = Document("t", "", [Section("a", "A", [Paragraph("keep " * 4000), *folds])])
    page = as_html(document, max_bytes=200_000)
    assert 180_000 < len(page.encode()) <= 200_000
    assert page.count("keep ") >= 4000
    assert f"{100 - page.count('<details')} of this section's items are left out" in page


def test_a_study_with_no_result_still_has_a_report(tmp_path):
    write_report(study(infeasible("tight"), infeasible("other", scenario="second")), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("no scheme gave a result") == 2
    assert "the green at B is too short" in page


def test_a_second_report_clears_its_own_old_files_and_no_others(tmp_path):
    write_report(study(case("old", [None])), tmp_path)
    assert (tmp_path / "figures/time-space-old.svg").exists()
    (tmp_path / "figures/mine.svg").write_text("mine")
    write_report(study(infeasible("new")), tmp_path)
    assert [path.name for path in tmp_path.glob("figures/*.*") if path.suffix != ".json"] == [
        "mine.svg"
    ]


def test_file_names_are_safe_and_distinct(tmp_path):
    folder = ReportFolder(tmp_path)
    names = [folder.claim("figures", name) for name in ("../A b", "a/B", "路" * 200, "?")]
    assert names == ["a-b", "a-b-2", "路" * 60, "item"]


def test_publishing_copies_the_figures_that_are_shown(report, tmp_path):
    publish(report, tmp_path)
    text = publish(report, tmp_path).read_text(encoding="utf-8")
    shown = re.findall(r"<img src=", MARKDOWN.render(text))
    assert len(shown) == len(list(tmp_path.glob("figures/*.svg"))) > 5


def test_publishing_spares_a_report_of_the_users_own(report, tmp_path):
    (tmp_path / "report.md").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        publish(report, tmp_path)
    assert (tmp_path / "report.md").read_text() == "mine"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("published_before", [False, True])
def test_publishing_spares_a_figure_of_the_users_own(report, tmp_path, published_before):
    if published_before:
        publish(report, tmp_path)
    (tmp_path / "figures").mkdir(exist_ok=True)
    (tmp_path / "figures/delay.svg").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"delay\.svg: --publish did not write"):
        publish(report, tmp_path)
    assert contents(tmp_path) == before


def test_publishing_spares_another_studys_folder(report, tmp_path):
    shutil.copytree(report, tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    with pytest.raises(InputError):
        publish(report, tmp_path)
    assert contents(tmp_path) == before


def test_publishing_again_clears_only_its_own_outdated_figures(report, tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("report.md", "figures/old.svg", "figures/mine.svg"):
        (tmp_path / name).write_text("earlier")
    (tmp_path / "figures/.written.json").write_text('{"format": 1, "files": ["figures/old.svg"]}')
    publish(report, tmp_path)
    assert [(tmp_path / f"figures/{name}.svg").exists() for name in ("old", "mine")] == [
        False,
        True,
    ]
