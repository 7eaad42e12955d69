"""Drivers who follow the plan: post each car band's speed on its link."""

from greenband.corridor import Plan
from greenband.simulation.layout import Layout
from greenband.simulation.session import Api


def post_band_speeds(api: Api, layout: Layout, plan: Plan) -> None:
    """Where several bands share a link the widest sets the speed; other links keep their limit."""
    links = [link for band in plan.bands if band.mode == "car" for link in band.links]
    for band_link in sorted(links, key=lambda link: link.width_s):
        step = band_link.upstream
        road = layout.road_after(step)
        assert road.link is not None
        speed_ms = road.link.length_m / band_link.running_s
        edges = [segment.edge for segment in road.segments]
        for edge in edges:
            api.edge.setMaxSpeed(edge, speed_ms)
        feeders = list(road.segments[:-1])
        if road.link.exit.through in layout.corridor.signal(step.signal).streams:
            feeders.append(layout.road_into(step.signal, road.link.exit).segments[-1])
        for segment in feeders:
            for index in range(len(segment.slots)):
                for target, _, _, _, via, *_ in api.lane.getLinks(f"{segment.edge}_{index}"):
                    if api.lane.getEdgeID(target) in edges:
                        api.lane.setMaxSpeed(via, speed_ms)


class BandSpeeds:
    """A hook of a run, which posts the speeds of each period of a schedule in its turn."""

    def __init__(self, layout: Layout, plan: Plan) -> None:
        self._layout, self._plan = layout, plan
        self._posted: Plan | None = None
        self._limits_ms: dict[str, float] = {}  # by lane

    def __call__(self, api: Api, now_s: int) -> None:
        if (plan := self._plan.in_force(now_s)) is self._posted:
            return
        for lane, limit_ms in self._limits_ms.items():
            api.lane.setMaxSpeed(lane, limit_ms)
        if self._plan.schedule and not self._limits_ms:
            self._limits_ms = {lane: api.lane.getMaxSpeed(lane) for lane in api.lane.getIDList()}
        post_band_speeds(api, self._layout, plan)
        self._posted = plan
