"""Fit the flow model, lane by lane, to the delays that a simulator gave under a few plans.

A lane's delay a vehicle is taken to be

    weight · (the model's, at a saturation flow, lost time and share of gaps of the lane's own)
    + burst · (its degree of saturation)² + a constant.

The three in brackets are chosen from a grid, and the rest by least squares. All are drawn toward
the model as it stands, so a lane of which little is known keeps to that.
"""

from itertools import product

import numpy as np

from greenband.corridor import Movement, Step
from greenband.search.bench import Bench
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.sweep import update_node
from greenband.traffic.flow.tables import LEFT, NONE, Network, Row, Table, Traffic
from greenband.traffic.observed import Observed

_SATURATION, _LOST, _GAPS = range(3)
_GRID = np.array([*product(np.geomspace(0.4, 2.0, 18), (-1, 0, 1, 2, 3.5, 5, 7), (1, 0.6, 0.3))])
# The square of each point's distance from the usual, in standard deviations.
_ODDITY = (
    (np.log(_GRID[:, _SATURATION] / 0.9) / 0.25) ** 2
    + ((_GRID[:, _LOST] - 1) / 2) ** 2
    + (np.log(_GRID[:, _GAPS]) / 0.8) ** 2
)
_WEIGHT, _BURST, _CONSTANT = range(3)
_USUAL, _SPREAD = np.array([1.0, 0.0, 0.0]), np.array([0.3, 40.0, 15.0])
_LEAST_WEIGHT = 0.3
_USUAL_ERROR, _USUAL_RUNS = 0.12, 3  # a share of a lane's delay, and the runs that this is worth
_LEAST_DELAY_S = 3.0  # errors are relative, but not to less than this
_FOCUS = 3  # a run with twice the best delay counts for 1 / 2 ** _FOCUS
_REFRESHED_AT = (2, 4, 8, 16)  # runs; a lane's terms depend on the fit of the lanes before it
_MOVEMENTS = tuple(Movement)


@compiled
def _adjust(node: Row, standard: Row, point: Table) -> None:
    for turn in range(3):
        node.saturation_vps[turn] = standard.saturation_vps[turn] * point[_SATURATION]
    node.lost_s = point[_LOST]
    node.rival_saturation_vps[LEFT] = standard.rival_saturation_vps[LEFT] * point[_GAPS]


@compiled
def _try_grid(
    network: Network, traffic: Traffic, standard: Table, lanes: Table, grid: Table, terms: Table
) -> None:
    """Fill in each lane's terms at each point, while the other lanes stay as they are."""
    nodes, inputs, drivers = network.nodes, network.inputs, network.behaviour[0]
    clocks, greens, profiles, losses, work = traffic
    before = nodes.copy()
    for k in range(len(lanes)):
        lane = lanes[k]
        nodes[lane].burst_s = 0.0
        for point in range(len(grid)):
            _adjust(nodes[lane], standard[lane], grid[point])
            update_node(lane, nodes, inputs, drivers, clocks, greens, profiles, losses, work)
            terms[k, point, _WEIGHT] = losses[lane].delay_veh / nodes[lane].volume_vps
            terms[k, point, _BURST] = losses[lane].degree ** 2
        nodes[lane] = before[lane]
        update_node(lane, nodes, inputs, drivers, clocks, greens, profiles, losses, work)


class Calibration:
    """It changes the lanes of the bench's model."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._nodes = bench, bench.model.network.nodes
        self._standard = self._nodes.copy()
        self._lanes = np.flatnonzero(self._nodes["approach"] != NONE)
        self._plans: list[Table] = []
        self._delays_s: list[Table] = []  # [run][lane]
        self._terms: list[Table] = []  # [run][lane, point, term]

    def add(self, plan: Table, run: Observed) -> None:
        """Fit again, with one more run."""
        self._plans.append(plan)
        if len(self._plans) in _REFRESHED_AT:
            self._terms.clear()
        self._terms += map(self._terms_under, self._plans[len(self._terms) :])
        self._delays_s.append(np.array([self._delay_s(n, run) for n in self._nodes[self._lanes]]))
        points, factors = _fit(np.array(self._terms), np.array(self._delays_s), self._trust())
        for lane, point, (weight, burst_s, _) in zip(self._lanes, points, factors, strict=True):
            node = self._nodes[lane]
            _adjust(node, self._standard[lane], _GRID[point])
            node["weight"], node["burst_s"] = weight, burst_s / weight

    def copy_to(self, other: Bench) -> None:
        """Give the fit to the like lanes of another model of the network, as at other demands."""
        own = {_kind(self._nodes[lane]): lane for lane in self._lanes}
        for node in other.model.network.nodes:
            if node["approach"] != NONE and (lane := own.get(_kind(node))) is not None:
                for name in ("saturation_vps", "rival_saturation_vps", "lost_s", "burst_s"):
                    node[name] = self._nodes[lane][name]
                node["weight"] *= self._nodes[lane]["weight"]

    def _terms_under(self, plan: Table) -> Table:
        self._bench.node_costs(plan)
        terms = np.ones((len(self._lanes), len(_GRID), len(_USUAL)))
        network, traffic = self._bench.model.network, self._bench.traffic
        _try_grid(network, traffic, self._standard, self._lanes, _GRID, terms)
        return terms

    def _delay_s(self, lane: Row, run: Observed) -> float:
        signal = self._bench.model.corridor.all_signals[lane["signal"]]
        delay_s = 0.0
        for turn in np.flatnonzero(lane["share"]):
            movement = _MOVEMENTS[lane["movement"] + turn]
            vehicles = signal.volume_vph(movement) * run.duration_s / 3600
            delay_s += lane["share"][turn] * run.lost_s.get(Step(signal.id, movement), 0) / vehicles
        return delay_s

    def _trust(self) -> Table:
        """How much each run counts. The model need be right only near the best plans."""
        totals = np.array(self._delays_s) @ self._nodes["volume_vps"][self._lanes] + 1e-9
        trust: Table = np.minimum(1.0, np.quantile(totals, 0.25) / totals) ** _FOCUS
        return trust


def _kind(lane: Row) -> tuple[float, ...]:
    return lane["signal"], lane["movement"], lane["lanes"], *(lane["share"] > 0)


def _fit(terms: Table, delays_s: Table, trust: Table) -> tuple[Table, Table]:
    """Each lane's likeliest point of the grid, and the factors of its terms there."""
    scales_s = delays_s + _LEAST_DELAY_S
    weights = trust[:, None] / (scales_s * np.median(scales_s, axis=0))  # [run, lane]
    by_run = terms.transpose(1, 2, 3, 0)
    weighted = by_run * weights.T[:, None, None]
    products = weighted @ by_run.swapaxes(2, 3)  # [lane, point, term, term]
    targets = (weighted * delays_s.T[:, None, None]).sum(axis=3)
    squares = (weights * delays_s**2).sum(axis=0)[:, None]
    lanes = np.arange(len(squares))
    variances = np.full((len(lanes), 1), _USUAL_ERROR**2)
    for _ in range(2):  # the second time, with each lane's own scatter
        pulls = variances[:, :, None] / _SPREAD**2
        matrices = products + pulls[..., None] * np.eye(len(_USUAL))
        factors = np.linalg.solve(matrices, (targets + pulls * _USUAL)[..., None])[..., 0]
        factors = np.maximum(factors, (_LEAST_WEIGHT, 0.0, -np.inf))
        unexplained = targets[..., _CONSTANT] - (matrices[:, :, _CONSTANT] * factors).sum(axis=2)
        factors[..., _CONSTANT] += unexplained / matrices[..., _CONSTANT, _CONSTANT]
        fitted = (products @ factors[..., None])[..., 0]
        misfits = squares + ((fitted - 2 * targets) * factors).sum(axis=2)
        oddity = _ODDITY + (((factors - _USUAL) / _SPREAD) ** 2).sum(axis=2)
        points = (misfits / variances + oddity).argmin(axis=1)
        scatter = misfits[lanes, points] + _USUAL_RUNS * _USUAL_ERROR**2
        variances = scatter[:, None] / (trust.sum() + _USUAL_RUNS)
    return points, factors[lanes, points]
