import runpy

from greenband.corridor import Direction, Movement
from greenband.locations import bundled_root

SCENARIOS = bundled_root() / "scenarios"


def test_turns_leave_in_the_right_direction():
    exits = [movement.exit for movement in Direction.EB.movements]
    assert exits == [Direction.NB, Direction.EB, Direction.SB]
    assert Direction.EB.feeders == (Movement.SBL, Movement.EBT, Movement.NBR)


def test_huaide_counts_are_what_their_script_derives():
    derived = runpy.run_path(str(SCENARIOS / "huaide" / "derive_counts.py"))
    for name in ("huaide", "huaide-brt"):
        assert (SCENARIOS / name / "signals.csv").read_text() == derived["signals_table"]()
    assert (SCENARIOS / "huaide-half" / "signals.csv").read_text() == derived["half_table"]()


def test_the_bundled_grid_is_what_its_script_generates():
    folder = SCENARIOS / "generated-grid"
    written = runpy.run_path(str(folder / "generate.py"))["files"]()
    assert sorted(written) == ["links.csv", "scenario.yaml", "signals.csv"]
    for name, content in written.items():
        assert (folder / name).read_bytes().splitlines() == content.splitlines()
