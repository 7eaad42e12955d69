"""A plan under the flow model, ready to be changed and scored again."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from greenband.corridor import SignalTiming
from greenband.search.layout import Controllers
from greenband.search.loops import install_all, scan_link, try_moves
from greenband.search.moves import DRAWS, WHERE
from greenband.search.surges import Surges
from greenband.search.tables import CYCLE, PERIOD, Journal
from greenband.traffic.flow.sweep import sweep
from greenband.traffic.flow.tables import LOSS, SURGES, Table, empty_traffic
from greenband.traffic.prediction import FlowModel

_MOVES_A_ROUND = 50  # for each controller, between exact sweeps
_PASSES_A_ROUND = 10
_JOURNAL_ROOM = 3  # entries for each node
_COLDEST = 2e-5
SCAN_STEP_S = 4


class Bench:
    """Costs here are per second: delayed vehicles, plus the stop penalty times stops, plus fines.

    `held` are the timings of any signals that must stay as they are.
    """

    def __init__(self, model: FlowModel, seed: int, held: Sequence[SignalTiming] = ()) -> None:
        self.model = model
        self.controllers = Controllers(model.corridor, held)
        network, nodes = model.network, model.network.nodes
        self.layout = self.controllers.layout(nodes, model.stop_penalty_s, network.inputs)
        self.random = np.random.default_rng(seed)
        held_s = [controller.cycle_s for controller in self.controllers.held.values()]
        self.traffic = empty_traffic(
            network,
            signals=len(model.corridor.all_signals),
            greens=int(self.layout.services["slot"].max(initial=0)) + 1,
            steps=max([int(model.corridor.cycle_s[1]), *held_s]),
        )
        entries = _JOURNAL_ROOM * len(nodes)
        self._journal = Journal(
            stale=np.zeros(len(nodes), np.bool_),
            touched=np.zeros(entries, np.int64),
            profiles=np.zeros((entries, *self.traffic.profiles.shape[1:])),
            losses=np.zeros(entries, LOSS),
            wave=np.zeros(len(nodes), np.int64),
            next_wave=np.zeros(len(nodes), np.int64),
        )
        self.node_owners = self.layout.owners[nodes["signal"]]
        self.surges: Surges | None = None

    def expect(self, surges: Surges) -> None:
        """From now on, traffic from outside comes when it was seen to, and not evenly."""
        network = self.model.network
        self.surges = surges
        network.nodes["has_surges"][surges.nodes] = True
        self.layout = self.controllers.layout(
            network.nodes, self.model.stop_penalty_s, network.inputs
        )

    @contextmanager
    def without_surges(self) -> Iterator[None]:
        """So that only the differences between offsets matter."""
        surges, self.surges = self.surges, None
        self.traffic.profiles[surges.nodes if surges else [], SURGES] = 0.0
        yield
        self.surges = surges

    def node_costs(self, plan: Table) -> Table:
        """Install a plan and compute it in full."""
        install_all(self.layout, self.traffic, self._journal.stale, plan)
        if self.surges:
            periods_s = plan[self.node_owners[self.surges.nodes], PERIOD]
            self.surges.fill(self.traffic.profiles[:, SURGES], periods_s)
        sweep(self.model.network, self.traffic)
        self._journal.stale[:] = False
        losses = self.traffic.losses
        lost_veh = losses["delay_veh"] + self.model.stop_penalty_s * losses["stops_vps"]
        costs: Table = self.model.network.nodes["weight"] * lost_veh + losses["fine_veh"]
        return costs

    def controller_costs(self, plan: Table) -> Table:
        sums = np.bincount(self.node_owners, self.node_costs(plan), minlength=len(plan))
        return sums.astype(float)  # with no traffic there are no nodes, and numpy gives integers

    def cost(self, plan: Table) -> float:
        return float(self.node_costs(plan).sum())

    def anneal(self, start: Table, rounds: int, heat: float) -> Table:
        """The best plan met while cooling. `heat` is a share of a controller's mean cost."""
        plan, best = start.copy(), start
        least = self.cost(plan)
        moves = _MOVES_A_ROUND * len(plan)
        for temperature in least / len(plan) * np.geomspace(heat, _COLDEST, rounds):
            draws = self.random.random((moves, DRAWS))
            # Going through the controllers in order keeps a large network's flows in the cache.
            draws[:, WHERE] = np.sort(draws[:, WHERE].reshape(_PASSES_A_ROUND, -1)).ravel()
            allowances = temperature * self.random.standard_exponential(moves)
            try_moves(
                self.model.network,
                self.layout,
                self.traffic,
                self._journal,
                plan,
                draws,
                allowances,
            )
            if (cost := self.cost(plan)) < least:
                best, least = plan.copy(), cost
        return best

    def scan(self, plan: Table, number: int, neighbour: int | None = None) -> tuple[Table, Table]:
        """Offsets for a controller, and the cost at each beyond that of the plan last computed.

        Since then only its row and the neighbour's may have changed, and neither's period. The
        neighbour is its parent, unless another is named.
        """
        other = self.controllers.parents[number] if neighbour is None else neighbour
        offsets_s = np.arange(0, plan[[number, other], CYCLE].min(), SCAN_STEP_S)
        changes = np.zeros(len(offsets_s))
        scan_link(
            self.model.network,
            self.layout,
            self.traffic,
            self._journal,
            plan,
            number,
            SCAN_STEP_S,
            changes,
            other,
        )
        return offsets_s, changes.cumsum()
