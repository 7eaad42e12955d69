"""The dynamic loop of Feng et al. (2022), section 4.3: count, divide again, time again."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt

from greenband.bands.models import CAR_BAND, maxband
from greenband.bands.planner import TieRule, zones_plan
from greenband.checker import check_plan
from greenband.control.plan_changes import PlanChanges
from greenband.control.protocol import Roadside
from greenband.control.sensors import COUNTING_S
from greenband.corridor import Adaptation, Corridor, Plan, Profile, Step, Volumes
from greenband.day.memory import Flows, Memory
from greenband.day.periods import divide_time, typical_vph
from greenband.day.timing import Waiting, short_cycle_plans, time_zones
from greenband.day.zones import divide_space
from greenband.simulation.detectors import Detectors
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import NoTimingError

NEEDS_COUNTS = True

_FULL = 0.95  # of a movement's capacity
_TELLING_COUNT = 30  # vehicles; fewer can fill a short green by chance


@dataclass(frozen=True)
class _Maxband:
    ties: TieRule
    time_limit_s: float = 120

    def __call__(self, street: Corridor) -> Plan:
        street, zones = replace(street, arterials=()), [tuple(street.positions_m)]
        return zones_plan("maxband", street, zones, partial(maxband, buses=True), CAR_BAND, self)


def first_plan(corridor: Corridor, adaptation: Adaptation) -> Plan:
    """What runs until the detectors have something to say. Raises NoTimingError if nothing can."""
    street = corridor.with_volumes(_outlook(corridor, corridor.history, adaptation)[0])
    return _best_plan(FlowModel(street), adaptation, lambda timing: 0.0)


def _best_plan(model: FlowModel, adaptation: Adaptation, waiting: Waiting) -> Plan:
    """MAXBAND on the zones' shortest cycles or with room above, whichever promises less delay.

    With no bound on the room it is plain MAXBAND, on the street's whole range of cycles.
    """
    timer = _Maxband(adaptation.ties)
    zones = divide_space(model.corridor, adaptation.rules)
    room = adaptation.rules.cycle_room
    plans = short_cycle_plans(model.corridor, zones, timer, waiting) if room else []
    plans.append(time_zones(model.corridor, zones, timer, room, waiting))
    return min(plans, key=lambda plan: model.predict(plan.signals).delay_s_per_veh)


def _outlook(
    corridor: Corridor, past: Profile | None, adaptation: Adaptation
) -> dict[int, Volumes]:
    """The start of each period of a day, and the traffic that it had in the past."""
    if past is None:
        return {0: corridor.volumes_vph}
    periods = adaptation.rules.periods if adaptation.divide_time else 1
    spans_s = divide_time(past, periods, adaptation.rules.min_period_s)
    return {start_s: typical_vph(past.part(start_s, end_s)) for start_s, end_s in spans_s}


def start(plan: Plan, roadside: Roadside) -> "SpaceTimeLoop":
    signals = PlanChanges(plan, roadside.lights)
    return SpaceTimeLoop(roadside.street, plan, roadside.sensors.counts, signals)


class SpaceTimeLoop:
    """A controller that knows the street, its history and its counts, but not the day ahead."""

    def __init__(
        self,
        corridor: Corridor,
        plan: Plan,
        counts: Callable[[], Counter[Step]],
        signals: PlanChanges,
    ) -> None:
        assert plan.adaptation is not None
        self._street = replace(corridor, day=None)
        self._settings = plan.adaptation
        self._counts, self._signals = counts, signals
        self._memory = Memory(self._street, self._settings.window_cycles * corridor.cycle_s[1])
        self._outlook = _outlook(self._street, self._street.history, self._settings)
        self._period_start_s = self._reviewed_s = 0
        self._expected = self._timed_for = self._memory.flows(self._outlook[0])
        self._zones = divide_space(self._loaded(self._expected), self._settings.rules)
        self.plan = plan  # the latest

    def step(self, now_s: int) -> None:
        self._follow_counts(now_s)
        self._signals.step(now_s)

    def _follow_counts(self, now_s: int) -> None:
        if now_s == 0 or now_s % COUNTING_S:
            return
        self._memory.record(now_s, self._counts())
        time_of_day_s = now_s % self._memory.day_s
        if time_of_day_s == 0 and self._settings.divide_time:
            self._outlook = _outlook(self._street, self._memory.mean_day(), self._settings)
        if len(self._outlook) > 1 and time_of_day_s in self._outlook:
            self._period_start_s = now_s
            self._expected = self._memory.flows(self._outlook[time_of_day_s])
            self._review(now_s)
        elif self._signals.settled and now_s >= self._reviewed_s + self._system_cycle_s:
            self._review(now_s)

    @property
    def _system_cycle_s(self) -> float:
        return max(timing.cycle_s for timing in self.plan.signals)

    def _loaded(self, flows: Flows) -> Corridor:
        return self._street.with_volumes(self._memory.volumes(flows))

    def _review(self, now_s: int) -> None:
        self._reviewed_s = now_s
        window_s = self._settings.window_cycles * self._system_cycle_s
        flows = self._memory.estimate(window_s, now_s - self._period_start_s, self._expected)
        street = self._loaded(flows)
        zones = divide_space(street, self._settings.rules)
        changed = change_beyond_chance(self._timed_for, flows, window_s)
        moved = zones != self._zones or changed >= self._settings.min_change
        if moved or _saturated(street, self.plan, window_s):
            self._retime(street)
            self._zones, self._timed_for = zones, flows

    def _retime(self, street: Corridor) -> None:
        """A change of plan upsets the platoons for some cycles, so it has to be worth that."""
        model = FlowModel(street)
        try:
            plan = _best_plan(model, self._settings, self._signals.waiting_s)
        except NoTimingError:
            return  # no band fits this traffic, so the plan that runs goes on
        new_s, old_s = (model.predict(p.signals).delay_s_per_veh for p in (plan, self.plan))
        if self._settings.min_gain and new_s > (1 - self._settings.min_gain) * old_s:
            return
        if violations := check_plan(street, plan):
            raise RuntimeError(f"space-time made an unsafe plan. {violations[0]}")
        self.plan = plan
        self._signals.change_to(plan)


class DynamicLoop(SpaceTimeLoop):
    """The loop as a hook of `simulate`, for programs that drive a run themselves."""

    def __init__(
        self, corridor: Corridor, plan: Plan, detectors: Detectors, switchboard: PlanChanges
    ) -> None:
        self._api: object = None
        super().__init__(corridor, plan, lambda: detectors.read(self._api), switchboard)

    def __call__(self, api: object, now_s: int) -> None:
        self._api = api
        self._follow_counts(now_s)


def _saturated(street: Corridor, plan: Plan, window_s: float) -> bool:
    """Whether a movement is full.

    A stop line counts only what it serves, so its flow stops changing just when it needs help.
    """
    for signal in street.all_signals:
        loads = degrees_of_saturation(signal, plan.timing(signal.id), street.saturation_flow_vphpl)
        for movement, load in loads.items():
            vehicles = signal.volume_vph(movement) * window_s / 3600
            if load > _FULL and vehicles >= _TELLING_COUNT:
                return True
    return False


def change_beyond_chance(before: Flows, after: Flows, window_s: float) -> float:
    """The root mean square change as a share of the flows, less what Poisson counts would show."""
    chance = (before + after).sum() * 3600 / window_s
    size = (((before + after) / 2) ** 2).sum()
    return sqrt(max(0.0, ((after - before) ** 2).sum() - chance) / size) if size else 0.0
