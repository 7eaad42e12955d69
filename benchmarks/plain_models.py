"""MULTIBAND and PM-BAND as their papers write them, on PuLP: the baselines of solvers.py.

They share no model code with greenband, and need a street whose arterial splits are all given,
with `band_window: split`. Priority levels are solved one after another.
"""

from itertools import pairwise

import highspy
import pulp

from greenband.corridor import KMH_PER_MS, Step


class Plain:
    """Times are in cycles. Lists run in outbound order."""

    def __init__(self, corridor):
        self.corridor = corridor
        self.problem = pulp.LpProblem("plain", pulp.LpMaximize)
        self.count = 0
        self.z = self.variable(1 / corridor.cycle_s[1], 1 / corridor.cycle_s[0])
        self.green, self.start = {}, {}
        for heading in corridor.directions:
            self.green[heading] = [s.streams[heading.through].split for s in corridor.signals]
            lefts = [s.streams[heading.opposite.left].split for s in corridor.signals]
            self.start[heading] = [left * self.leads() if left else 0 for left in lefts]

    def variable(self, low=0, high=None, kind="Continuous"):
        self.count += 1
        return self.problem.add_variable(f"x{self.count:04}", low, high, kind)

    def leads(self):
        order = self.corridor.left_turn_order
        return self.variable(0, 1, "Integer") if order == "optimize" else int(order == "lead")

    def whole(self, expression):
        self.problem += expression == self.variable(None, None, "Integer")

    def ends(self, heading):
        """The upstream and downstream signal of each link."""
        pairs = pairwise(range(len(self.corridor.signals)))
        return [pair if heading == self.corridor.outbound else pair[::-1] for pair in pairs]

    def running_times(self, speed_kmh, equal):
        corridor, times = self.corridor, {}
        for heading in corridor.directions:
            times[heading] = [self.variable() for _ in corridor.distances_m]
            links = list(zip(times[heading], corridor.distances_m, strict=True))
            for time, length_m in links:
                self.problem += time >= length_m * KMH_PER_MS / speed_kmh[1] * self.z
                self.problem += time <= length_m * KMH_PER_MS / speed_kmh[0] * self.z
            if (limit := corridor.max_pace_change_s_per_m) is not None:
                for (time, length_m), (following, next_m) in pairwise(links):
                    change = length_m / next_m * following - time
                    self.problem += change <= limit * length_m * self.z
                    self.problem += change >= -limit * length_m * self.z
        for outbound, inbound in zip(*times.values(), strict=True) if equal else ():
            self.problem += outbound == inbound
        return times

    def fit(self, heading, signal, position, width):
        self.problem += position >= 0.5 * width
        self.problem += position <= self.green[heading][signal] - 0.5 * width

    def lead(self, heading, a, b, positions, travel):
        """The offset of signal b after signal a, but for whole cycles."""
        start = self.start[heading]
        return start[a] + positions[a] + travel - start[b] - positions[b]

    def breaking_line(self, heading, widths, travels):
        """Returns the offsets it implies, its breaks and its waits."""
        positions = [self.variable() for _ in widths]
        for signal, width in enumerate(widths):
            self.fit(heading, signal, positions[signal], width)
        leads, breaks, waits = [], {}, {}
        for (a, b), travel in zip(self.ends(heading), travels, strict=True):
            breaks[b], waits[b] = self.variable(0, 1, "Integer"), self.variable()
            self.problem += waits[b] <= breaks[b]
            if widths[a] is not widths[b]:
                self.problem += widths[b] - widths[a] <= breaks[b]
                self.problem += widths[a] - widths[b] <= breaks[b]
            self.problem += positions[b] <= 0.5 * widths[b] + 1 - breaks[b]
            red = 1 - self.green[heading][b]
            self.problem += positions[b] + red - waits[b] >= 0.5 * widths[a]
            leads.append(self.lead(heading, a, b, positions, travel + waits[b]))
        return leads, breaks, waits

    def solve(self, levels, settings, time_limit_s):
        """Returns each level's value, and whether all were proved."""
        values, proved = [], True
        options = {"threads": 1, "mip_rel_gap": 1e-6, **settings}
        for level in levels:
            self.problem.setObjective(pulp.lpSum([level]))
            self.problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit_s, **options))
            proved &= self.problem.solverModel.getModelStatus() == highspy.HighsModelStatus.kOptimal
            values.append(pulp.value(level))
            self.problem += level >= values[-1] - 1e-5
        return values, proved


def saturation_vph(corridor, signal, heading):
    return corridor.signals[signal].lane_count(heading.through) * corridor.saturation_flow_vphpl


def multiband(corridor, power):
    """Returns the model and its one level."""
    plain = Plain(corridor)
    times = plain.running_times(corridor.speed_kmh, corridor.equal_speeds)
    leads, bands, terms = {}, {}, []
    for heading in corridor.directions:
        positions = [plain.variable() for _ in corridor.signals]
        leads[heading], bands[heading] = [], []
        for (a, b), time in zip(plain.ends(heading), times[heading], strict=True):
            width, signal = plain.variable(), corridor.signals[b]
            plain.fit(heading, a, positions[a], width)
            plain.fit(heading, b, positions[b], width)
            queue = signal.approaches[heading].queue_clearance_cycles
            leads[heading].append(plain.lead(heading, a, b, positions, time - queue))
            volume_vph = signal.volume_vph(heading.through)
            bands[heading].append((width, volume_vph))
            terms.append((volume_vph / saturation_vph(corridor, b, heading)) ** power * width)
    for outbound, inbound in zip(*leads.values(), strict=True):
        plain.whole(outbound + inbound)
    for (width, volume_vph), (back, back_vph) in zip(*bands.values(), strict=True):
        k = back_vph / volume_vph
        plain.problem += back == width if k == 1 else (1 - k) * back >= (1 - k) * k * width
    return plain, [pulp.lpSum(terms)]


def pm_band(corridor, platoon_vph):
    """Returns the model and its six levels, in greenband's default order."""
    plain, transit = Plain(corridor), corridor.transit
    car_times = plain.running_times(corridor.speed_kmh, corridor.equal_speeds)
    bus_times = plain.running_times(transit.speed_kmh, equal=False)
    bus_width = plain.variable()
    plain.problem += bus_width >= transit.min_band_s * plain.z
    cars, buses = {}, {}
    bus_stops, nonstop, band, car_wait, bus_wait = [], [], [], [], []
    for heading in corridor.directions:
        flows = [platoon_vph(corridor, Step(s.id, heading.through)) for s in corridor.signals]
        widths = [
            plain.variable(q / saturation_vph(corridor, i, heading)) for i, q in enumerate(flows)
        ]
        cars[heading], breaks, waits = plain.breaking_line(heading, widths, car_times[heading])
        for signal, flow_vph in enumerate(flows):
            nonstop.append(flow_vph / 1000 * (1 - breaks.get(signal, 0)))
            band.append(flow_vph / 1000 * widths[signal])
            car_wait.append(flow_vph / 1000 * waits.get(signal, 0))
        travels = []
        for (a, _), time in zip(plain.ends(heading), bus_times[heading], strict=True):
            station, hold = transit.station_after(corridor.signals[a].id, heading), plain.variable()
            plain.problem += hold <= (transit.max_hold_s if station else 0) * plain.z
            travels.append(time + hold + (station.dwell_s if station else 0) * plain.z)
            bus_wait.append(hold)
        buses[heading], breaks, waits = plain.breaking_line(
            heading, [bus_width] * len(flows), travels
        )
        bus_stops += breaks.values()
        bus_wait += waits.values()
    for car, car_back, bus, bus_back in zip(*cars.values(), *buses.values(), strict=True):
        for loop in (car + car_back, bus + bus_back, car - bus):  # eq. 9, 18 and 27
            plain.whole(loop)
    add = pulp.lpSum
    levels = [-add(bus_stops), add(nonstop), add(band), -add(car_wait), bus_width, -add(bus_wait)]
    return plain, levels
