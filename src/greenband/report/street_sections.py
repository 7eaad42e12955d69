"""The sections about one scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil

from matplotlib.figure import Figure

from greenband.analysis import measures
from greenband.analysis.burden import by_signal, delay_by_kind
from greenband.analysis.measures import DELAY, STOPS, Measure, route_measures
from greenband.analysis.ranking import Entry, Ranking, headline
from greenband.corridor import time_of_day
from greenband.metrics.statistics import estimate
from greenband.report import charts, scheme_tables
from greenband.report.agency_tables import agency_blocks
from greenband.report.before_after import before_and_after
from greenband.report.charts import Series
from greenband.report.coordination_tables import coordination_blocks
from greenband.report.diagram import diagram
from greenband.report.document import Block, Bullets, Fold, Gallery, Paragraph, Picture, Section
from greenband.report.figures import save_figure
from greenband.report.folder import ReportFolder
from greenband.report.html import as_html
from greenband.report.network_map import network_map
from greenband.report.network_sections import change_maps, corridor_table, streets_to_draw
from greenband.report.service_tables import service_blocks
from greenband.report.signal_tables import movement_table, phase_blocks, timing_table
from greenband.report.timespace import courses, paths, point_count, time_span_s
from greenband.report.wording import (
    demand_label,
    level_label,
    level_phrase,
    main_street,
    marks,
    marks_note,
    scheme_label,
    scheme_phrase,
)

_SWEPT = (DELAY, STOPS, measures.ARTERIAL_DELAY, measures.ARTERIAL_STOPS)
_MOST_ROUTE_PANELS = 6
_MOST_CURVES = 5  # along the signals, where more hide each other
STILL_STREETS = 2


class StreetSections:
    """All but the demand sweep describe the demand nearest to the scenario's own."""

    def __init__(
        self,
        sweep: list[Ranking],
        folder: ReportFolder,
        styles: Mapping[str, int],
        prefix: str,
        duration_s: int = 3600,
        notes: Sequence[str] = (),
    ) -> None:
        self.sweep = sweep
        self._notes = notes
        self.ranking = headline(sweep)
        self.corridor = self.ranking.corridor
        self._folder = folder
        self._styles = styles
        self._prefix = prefix  # tells scenarios apart in names
        self._duration_s = duration_s

    def comparison(self) -> Iterator[Section]:
        yield self._section("ranking", "Ranking", self._ranking())
        if len(self.sweep) > 1:
            yield self._section("demand", "As demand changes", self._demand())
        if blocks := agency_blocks(self.sweep, self._name):
            yield self._section("agency", "Caps, holds and demands", blocks)
        if not self.ranking.measured:
            return
        yield self._section("who-pays", "Who pays", self._who_pays())
        yield self._section("service", "Travel times and level of service", self._service())
        if self.corridor.transit or any(
            measures.BUS_DELAY.by_seed(e.case) for e in self.ranking.measured
        ):
            yield self._section("buses", "Buses", self._buses())
        if not self.corridor.is_corridor:
            yield self._section("routes", "Network and corridors", self._routes())
        elif self.corridor.routes or self.corridor.branches:
            yield self._section("routes", "Network and routes", self._routes())

    def diagrams(self, most_points: int) -> list[Picture]:
        """For each scheme, one of the main street and the next corridor, and others of routes."""
        pictures = []
        along = paths(self.corridor, streets_to_draw(self.ranking)[:STILL_STREETS])
        for entry in self.ranking.entries:
            drawn = courses(entry.case, along)
            routes = [course for course in drawn if course.path.is_route]
            sheets = [("", [course for course in drawn if not course.path.is_route])]
            for first in range(0, len(routes), _MOST_ROUTE_PANELS):
                sheets.append(("routes-", routes[first : first + _MOST_ROUTE_PANELS]))
            for kind, panels in sheets:
                if panels:
                    keep_every = max(1, ceil(sum(map(point_count, panels)) / most_points))
                    figure = diagram(entry.scheme, panels, time_span_s(entry.case), keep_every)
                    name = f"time-space-{kind}{entry.scheme}"
                    pictures.append(self._save(figure, name, self._caption(entry, keep_every)))
        return pictures

    def timing(self) -> Section:
        blocks: list[Block] = [scheme_tables.plan_table(self.ranking, self._name("plans"))]
        blocks += coordination_blocks(self.ranking, self._name("coordination"))
        for entry in self.ranking.entries:
            if entry.case.plan and entry.case.plan.signals:
                table = timing_table(
                    entry.case, entry.case.plan, self._name(f"timing-{entry.scheme}")
                )
                first = entry is self.ranking.leader
                faults = Bullets(entry.case.plan.details.get("warnings", ()))
                name = self._name(f"phases-{entry.scheme}")
                sheet = [faults, *phase_blocks(entry.case, entry.case.plan, name), table]
                blocks.append(Fold(f"Timing sheet: {entry.scheme}", sheet, printed=first))
        return self._section("timing", "Plans and timing sheets", blocks)

    def _ranking(self) -> list[Block]:
        ranking, baseline = self.ranking, self.ranking.baseline
        blocks: list[Block] = [scheme_tables.ranking_table(ranking, self._name("ranking"))]
        if not ranking.measured:
            return blocks
        blocks.append(scheme_tables.with_stops_table(ranking, self._name("with-stops")))
        pictures = [self._bars(DELAY, "delay", "Delay of all vehicles, side streets included.")]
        if baseline and (changes := self._change_series([DELAY])):
            figure = charts.bars(changes, "Change in delay (%)", 1, signed=True)
            caption = f"Change in delay against {scheme_phrase(baseline)}, paired by seed."
            pictures.append(self._chart(figure, "delay-change", caption))
        pictures.append(self._bars(STOPS, "stops", "Stops of all vehicles."))
        arterial = main_street(self.corridor)
        if any(measures.ARTERIAL_DELAY.by_seed(entry.case) for entry in ranking.measured):
            caption = "Arterial delay." if self.corridor.is_corridor else f"Delay along {arterial}."
            pictures.append(self._bars(measures.ARTERIAL_DELAY, "arterial-delay", caption))
        progression = scheme_tables.means_table(
            ranking, scheme_tables.PROGRESSION, self._name("arterial"), f"Along {arterial}"
        )
        if not self.corridor.is_corridor:
            wider = (
                "Band coverage and drop-outs are over all corridors, and the queue over all lanes."
            )
            progression = replace(progression, note=f"{progression.note} {wider}")
        return [*blocks, Gallery(pictures), progression]

    def _demand(self) -> list[Block]:
        lines = [self.sweep]
        if len({ranking.direction_ratio for ranking in self.sweep}) > 1:
            lines = [list(same) for _, same in groupby(self.sweep, lambda r: r.demand)]
        pictures = [self._curves(line, measure) for line in lines for measure in _SWEPT]
        delay, *others = [
            scheme_tables.sweep_table(self.sweep, measure, self._name(f"demand-{measure.key}"))
            for measure in _SWEPT
        ]
        rankings = [
            scheme_tables.ranking_table(ranking, self._name(f"ranking-{level_label(ranking)}"))
            for ranking in self.sweep
        ]
        folds = [Fold("Other measures", others), Fold("The ranking at each demand", rankings)]
        return [Gallery(pictures), delay, *folds]

    def _curves(self, sweep: list[Ranking], measure: Measure) -> Picture:
        """Against the direction ratio if that is what changes, else against demand."""
        places, axis = [ranking.demand for ranking in sweep], "Demand multiplier"
        name, subject = "demand", "as demand changes"
        if places[0] == places[-1]:
            places, axis = [r.direction_ratio or 0 for r in sweep], "Inbound over outbound traffic"
            name = f"ratio-{sweep[0].demand:g}"
            subject = f"by direction ratio at {demand_label(sweep[0].demand)} demand"
        series = self._sweep_series(sweep, measure)
        caption = f"{measure.label} {subject}, with 95% intervals."
        if any(any(item.hollow) for item in series):
            caption += " Hollow marks had teleports, unserved vehicles or failed runs."
        figure = charts.curves(places, series, axis, measure.heading)
        return self._save(figure, f"{name}-{measure.key}", caption)

    def _who_pays(self) -> list[Block]:
        ranking, baseline = self.ranking, self.ranking.baseline
        kinds = delay_by_kind(self.corridor)
        title = "Delay each time a vehicle passes a signal"
        one_street = self.corridor.is_corridor
        helped, paying = (
            ("the arterial", "side streets") if one_street else ("one street", "other streets")
        )
        blocks: list[Block] = [
            Paragraph(
                f"A plan can help {helped} at the cost of {paying} and turns. "
                "Delay is counted from one stop line to the next."
            ),
            scheme_tables.means_table(ranking, kinds, self._name("who-pays"), title),
        ]
        labels = [kind.label for kind in kinds]
        figure = charts.dots(labels, self._series(kinds), "Delay at a signal (s/veh)")
        pictures = [self._chart(figure, "who-pays", "Delay by kind of movement.")]
        if baseline and (changes := self._change_series(kinds)):
            name = self._name("who-pays-change")
            blocks.append(scheme_tables.changes_table(ranking, kinds, name, "Change in that delay"))
            figure = charts.dots(labels, changes, "Change in delay (%)")
            caption = f"Change against {scheme_phrase(baseline)}: those right of the line pay."
            pictures.append(self._chart(figure, "who-pays-change", caption))
        maps = [
            self._save(figure, f"map-{entry.scheme}", f"{caption} {marks_note(ranking)}".strip())
            for entry, figure, caption in (() if one_street else change_maps(ranking))
        ]
        blocks += (
            [Gallery(pictures), Gallery(maps)]
            if maps
            else [Gallery([*pictures, self._by_signal()])]
        )
        for entry in ranking.measured:
            tables = [movement_table(entry, None, self._name(f"movements-{entry.scheme}"))]
            if baseline and entry is not baseline:
                tables.append(movement_table(entry, baseline, ""))
            blocks.append(Fold(f"Every movement: {scheme_label(entry)}", tables))
        return blocks

    def _service(self) -> list[Block]:
        blocks = service_blocks(self.ranking, self._name)
        if page := before_and_after(self.ranking, self._duration_s, self._notes):
            name = f"tables/{self._folder.claim('tables', self._name('before-and-after'))}.html"
            self._folder.write(name, as_html(page).encode())
            blocks.append(Paragraph(f"A before-and-after page for printing is in {name}.", "aside"))
        return blocks

    def _by_signal(self) -> Picture:
        signals = [signal.id for signal in self.corridor.all_signals]
        measured, references = self.ranking.measured, self.ranking.references
        first = measured[:_MOST_CURVES]
        shown = [entry for entry in measured if entry in first or entry in references]
        series = []
        for entry in shown:
            delays = by_signal(entry.case)
            values = [estimate(delays.get(signal, {}).values()) for signal in signals]
            series.append(Series(scheme_label(entry), self._styles[entry.scheme], values))
        figure = charts.profile(signals, series, "Signal", DELAY.heading)
        caption = "Delay at each signal, over all movements."
        if len(shown) < len(measured):
            caption += f" It shows the first {len(first)} schemes and those they are set against."
        return self._chart(figure, "delay-by-signal", caption)

    def _buses(self) -> list[Block]:
        name, title = self._name("buses"), "Buses, and delay per person in cars and buses"
        pictures = [
            self._bars(measures.BUS_DELAY, "bus-delay", "Delay of a bus over the whole line.")
        ]
        if self.corridor.transit:
            caption = "Delay per person, cars and buses."
            pictures.append(self._bars(measures.PERSON_DELAY, "person-delay", caption))
        else:  # the files of an imported network do not say how many ride
            title = "Buses and other public transport"
        table = scheme_tables.means_table(self.ranking, scheme_tables.BUSES, name, title)
        return [table, Gallery(pictures)]

    def _routes(self) -> list[Block]:
        routes = self.corridor.routes
        caption = "The signals, with streets drawn straight and to scale."
        caption += " North is up, and close signals are drawn apart." * bool(self.corridor.places_m)
        caption += " Each route runs from its mark to its arrow." if routes else ""
        blocks: list[Block] = [Gallery([self._save(network_map(self.corridor), "map", caption)])]
        if self.corridor.arterials:
            blocks.append(corridor_table(self.ranking, self._name("corridors")))
        if routes:
            delays = [route_measures(route.name)[0] for route in routes]
            figure = charts.dots([r.name for r in routes], self._series(delays), DELAY.heading)
            blocks.append(scheme_tables.route_table(self.ranking, self._name("routes")))
            blocks.append(Gallery([self._chart(figure, "route-delay", "Delay along each route.")]))
        return blocks

    def _series(self, wanted: Sequence[Measure]) -> list[Series]:
        return [
            Series(scheme_label(e), self._styles[e.scheme], [m.estimate(e.case) for m in wanted])
            for e in self.ranking.measured
        ]

    def _change_series(self, wanted: Sequence[Measure]) -> list[Series]:
        """In percent of the baseline."""
        baseline, series = self.ranking.baseline, []
        for entry in self.ranking.measured:
            if baseline and entry is not baseline:
                gaps = [measure.difference(entry.case, baseline.case) for measure in wanted]
                shares = [gap.relative if gap else None for gap in gaps]
                series.append(Series(scheme_label(entry), self._styles[entry.scheme], shares, 100))
        return series

    def _sweep_series(self, sweep: list[Ranking], measure: Measure) -> list[Series]:
        by_demand = [{entry.scheme: entry for entry in r.measured} for r in sweep]
        series = []
        for scheme, style in self._styles.items():
            entries = [found.get(scheme) for found in by_demand]
            if any(entries):
                values = [measure.estimate(entry.case) if entry else None for entry in entries]
                hollow = [bool(entry and marks(entry)) for entry in entries]
                series.append(Series(scheme, style, values, hollow=hollow))
        return series

    def _bars(self, measure: Measure, name: str, caption: str) -> Picture:
        figure = charts.bars(self._series([measure]), measure.heading, measure.decimals)
        return self._chart(figure, name, caption)

    def _chart(self, figure: Figure, name: str, caption: str) -> Picture:
        several = any(entry.finished > 1 for entry in self.ranking.entries)
        spread = "Whiskers are 95% intervals." if several else "One seed."
        return self._save(figure, name, f"{caption} {spread} {marks_note(self.ranking)}".strip())

    def _caption(self, entry: Entry, keep_every: int) -> str:
        caption = f"{scheme_label(entry)} on {self.corridor.name} at {level_phrase(self.ranking)}."
        if sample := entry.case.trajectories:
            cars = "Every car" if keep_every == 1 else f"One car in {keep_every}"
            caption += f" {cars} of the first seed is drawn."
            if day := self.corridor.day:
                start = time_of_day(day.starts_at_s + sample.start_s % day.length_s)
                caption += f" The diagram begins at {start}, so it shows that time's traffic only."
        if entry.case.plan and entry.case.plan.varies:
            if not (entry.case.trajectories and entry.case.trajectories.lights):
                return f"{caption} Greens follow the traffic, so none is drawn."
            bands = " Bands are those of the programmed splits." if entry.case.plan.bands else ""
            return f"{caption} The greens are those that ran.{bands}"
        return f"{caption} Brackets are zones, with their cycles."

    def _save(self, figure: Figure, name: str, caption: str) -> Picture:
        return save_figure(figure, self._folder, self._name(name), caption)

    def _name(self, name: str) -> str:
        return f"{self._prefix[:24]}-{name}" if self._prefix else name

    def _section(self, anchor: str, title: str, blocks: Sequence[Block]) -> Section:
        title = f"{title}: {self._prefix}" if self._prefix else title
        return Section(self._folder.claim("anchors", self._name(anchor)), title, blocks)
