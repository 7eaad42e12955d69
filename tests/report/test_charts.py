import pytest

from greenband.metrics.statistics import Estimate
from greenband.report import charts
from greenband.report.figures import house_style

CHARTS = {
    "dots": lambda series: charts.dots(["through", "left"], series, "Delay"),
    "curves": lambda series: charts.curves([1, 2], series, "Demand", "Delay"),
    "profile": lambda series: charts.profile(["S1", "S2"], series, "Signal", "Delay"),
}


def laid_out(chart, label, count):
    values = [Estimate(20, 1, 5), Estimate(30, 2, 5)]
    with house_style():
        figure = CHARTS[chart]([charts.Series(label, style, values) for style in range(count)])
        figure.draw_without_rendering()
        return figure.bbox, figure.axes[0].bbox, figure.legends[0].get_window_extent()


@pytest.mark.parametrize("chart", CHARTS)
def test_long_names_keep_the_key_on_the_page_and_the_plot_its_height(chart):
    _, usual_plot, _ = laid_out(chart, "maxband", 12)
    page, plot, key = laid_out(chart, "MAXBAND WITH MORNING DEMAND", 12)
    assert page.x0 <= key.x0 < key.x1 <= page.x1
    assert page.y0 <= key.y0 < key.y1 < plot.y0
    assert plot.height == pytest.approx(usual_plot.height, rel=0.05)
