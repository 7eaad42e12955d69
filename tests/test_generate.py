import pytest

from greenband.generate import generate_corridor, generate_grid


def test_a_seed_gives_one_street_at_any_length():
    short, long = generate_corridor(5, 7, buses=True), generate_corridor(50, 7, buses=True)
    assert (long.signals[:5], long.distances_m[:4]) == (short.signals, short.distances_m)
    assert set(short.transit.stations) <= set(long.transit.stations)
    assert generate_corridor(5, 8).signals != short.signals


def test_irregular_signals_have_a_stream_for_exactly_the_turns_their_lanes_allow():
    corridor = generate_corridor(60, 0, irregular=True)
    for signal in corridor.signals:
        allowed = {d + turn for d, a in signal.approaches.items() for turn in "".join(a.lanes)}
        assert allowed == set(signal.streams)
    assert any(len(signal.approaches) == 3 for signal in corridor.signals)
    assert any(signal.controller for signal in corridor.signals)


@pytest.mark.parametrize(
    ("rows", "columns", "one_way", "links"),
    [(3, 4, False, 34), (4, 4, True, 36), (1, 3, False, 4), (3, 1, False, 4)],
)
def test_a_grid_sends_what_its_next_signal_counts(rows, columns, one_way, links):
    grid = generate_grid(rows, columns, 1, one_way=one_way)
    assert (len(grid.all_signals), len(grid.links)) == (rows * columns, links)
    for link in grid.links:
        sent_vph = grid.signal(link.upstream).leaving_vph(link.exit)
        assert sent_vph > 100
        assert abs(sent_vph - grid.signal(link.downstream).arriving_vph(link.direction)) <= 3
    for arterial in grid.arterials:
        assert grid.along(arterial.path).arterial_path(arterial.path[0].movement.approach) == (
            arterial.path
        )
