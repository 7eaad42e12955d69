from greenband.generate import generate_corridor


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
