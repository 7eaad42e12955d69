"""The links between signals, through any unsignalised junctions, and the corridors they form."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from greenband.corridor import KMH_PER_MS, Arterial, Direction, Link, Network, Step
from greenband.inputs.settings import SLOWEST_BAND_SHARE
from greenband.inputs.sumo.junctions import Junction, Way
from greenband.inputs.sumo.traffic import Traffic
from greenband.simulation.imported.roads import Roads, length_m

_Ends = tuple[str, Direction, str, Direction]  # leaving one signal, and arriving at the next
_Edges = tuple[str, ...]  # from the approach of the one to that of the other
_LEAST_SHARE = 0.02  # of an approach's traffic; less is a stray detour
_STREET_SHARE = 0.25  # a corridor follows no link that brings less of its approach's traffic


def find_links(junctions: Sequence[Junction], roads: Roads, traffic: Traffic) -> tuple[Link, ...]:
    """Those that vehicles drive, and the road straight on from each exit even if none does."""
    ways = {way.edges: (junction.id, way) for junction in junctions for way in junction.ways}
    driven: dict[_Ends, Counter[_Edges]] = defaultdict(Counter)
    arriving: Counter[tuple[str, Direction]] = Counter()
    for edges, number in traffic.routes.items():
        passed = [(n, *ways[turn]) for n, turn in enumerate(pairwise(edges)) if turn in ways]
        for _, signal, way in passed:
            arriving[signal, way.movement.approach] += number
        for (first, start, out), (last, end, into) in pairwise(passed):
            driven[start, out.leaving, end, into.movement.approach][edges[first : last + 1]] += (
                number
            )
    straight_on = dict(_straight_on(ways))
    links = []
    for ends in sorted({*driven, *straight_on}):
        start, leaving, end, direction = ends
        share = driven[ends].total() / (arriving[end, direction] or 1)
        if start == end or (share < _LEAST_SHARE and ends not in straight_on):
            continue
        edges = driven[ends].most_common(1)[0][0] if driven[ends] else straight_on[ends]
        on_edges = [roads.edge(edge) for edge in edges[1:]]
        inside_m = sum(length_m(roads.crossing(*turn)) for turn in pairwise(edges))
        free_s = sum(each.length_m / each.speed_ms for each in on_edges)
        limit_kmh = round(length_m(on_edges) / free_s * KMH_PER_MS, 1)
        links.append(
            Link(
                start,
                end,
                direction,
                round(length_m(on_edges) + inside_m, 1),
                limit_kmh,
                (round(SLOWEST_BAND_SHARE * limit_kmh, 1), limit_kmh),
                None if leaving == direction else leaving,
                round(share, 4),
            )
        )
    return tuple(links)


def _straight_on(ways: Mapping[tuple[str, str], tuple[str, Way]]) -> Iterator[tuple[_Ends, _Edges]]:
    lines = {way.start: (signal, way.movement.approach) for signal, way in ways.values()}
    # The through movement comes last, so that it gives the link its length.
    for signal, way in sorted(ways.values(), key=lambda each: each[1].movement.turn == "T"):
        edges = [way.start, way.end]
        while edges[-1] not in lines:
            outgoing = edges[-1].getOutgoing().items()
            ahead = next((e for e, joins in outgoing if joins[0].getDirection() == "s"), None)
            if ahead is None or ahead in edges:
                break
            edges.append(ahead)
        else:
            yield (signal, way.leaving, *lines[edges[-1]]), tuple(e.getID() for e in edges)


def find_arterials(network: Network) -> tuple[Arterial, ...]:
    """Each grows both ways from the busiest link left. The one with most traffic comes first.

    It goes straight on, or round a corner where most of its traffic does.
    """

    def flow_vph(link: Link) -> float:
        return (link.share or 0) * network.signal(link.downstream).arriving_vph(link.direction)

    def follows(before: Link, after: Link) -> float:
        """How well the one leads on to the other. 0 if it does not."""
        if before.downstream != after.upstream or after.exit == before.direction.opposite:
            return 0.0
        signal, movement = network.signal(after.upstream), before.direction.onto(after.exit)
        whole_vph = max(signal.arriving_vph(before.direction), signal.leaving_vph(after.exit))
        share = signal.volume_vph(movement) / (whole_vph or 1)
        straight = movement == before.direction.through and movement in signal.streams
        return (1 + share) * flow_vph(before) * flow_vph(after) * (straight or share > 0.5)

    free = [link for link in network.links if (link.share or 0) >= _STREET_SHARE]
    free.sort(key=flow_vph, reverse=True)
    chains = []
    while free:
        chain = [free[0]]
        for ahead in (True, False):
            while True:
                seen = {chain[0].upstream, *(link.downstream for link in chain)}
                fits = {
                    link: follows(chain[-1], link) if ahead else follows(link, chain[0])
                    for link in free
                    if (link.upstream in seen) == ahead != (link.downstream in seen)
                }
                if not any(fits.values()):
                    break
                chain.insert(len(chain) if ahead else 0, max(fits, key=fits.__getitem__))
        used = {frozenset((link.upstream, link.downstream)) for link in chain}
        free = [link for link in free if frozenset((link.upstream, link.downstream)) not in used]
        if len({network.signal(signal).controller for pair in used for signal in pair}) > 1:
            chains.append(chain)
    chains.sort(key=lambda chain: -sum(map(flow_vph, chain)))
    return tuple(Arterial(f"corridor {n}", _path(chain)) for n, chain in enumerate(chains, start=1))


def _path(chain: Sequence[Link]) -> tuple[Step, ...]:
    return (
        Step(chain[0].upstream, chain[0].exit.through),
        *(Step(b.upstream, a.direction.onto(b.exit)) for a, b in pairwise(chain)),
        Step(chain[-1].downstream, chain[-1].direction.through),
    )
