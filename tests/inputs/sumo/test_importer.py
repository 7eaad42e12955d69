import gzip
from dataclasses import replace

import pytest

import greenband
from greenband.corridor import DriveOn, Movement
from greenband.errors import InputError
from greenband.inputs.sumo.configuration import read_configuration
from greenband.inputs.sumo.importer import derive
from greenband.inputs.sumo.traffic import census_of
from tests.sumo_networks import logic, write_town

TWO_STAGES = ((20, "GGgg", "rrrr"), (3, "yyyy", "rrrr"), (2, "rrrr", "rrrr"))
TWO_STAGES += ((30, "rrrr", "GGgg"), (3.5, "rrrr", "yyyy"))


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    theirs = write_town(folder / "sumo files", additional=logic("A0", *TWO_STAGES, offset=7))
    return theirs, greenband.import_sumo(theirs, folder / "town")


@pytest.fixture
def variant(town, tmp_path):
    """The same traffic on another build of the street, so that SUMO need not count it again."""
    census = census_of(town[1].corridor.sumo, town[1].files[0].with_name("traffic.json"))

    def read(**changes):
        return derive(*read_configuration([write_town(tmp_path, **changes)], {}), census, 5)

    return read


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_counts_links_and_corridors_come_from_the_routes(town):
    network = town[1].corridor
    assert network.sumo.demand_s == (0, 120)  # the vehicle due before begin is dropped
    counts = {(s, m): v / 30 for s, own in network.volumes_vph.items() for m, v in own.items() if v}
    assert counts == {
        **{("A0", "EBT"): 25, ("A0", "WBT"): 12, ("A0", "SBL"): 6},
        **{("C0", "EBT"): 21, ("C0", "WBT"): 12, ("C0", "EBL"): 6},
    }
    links = {(link.upstream, link.downstream): link.length_m for link in network.links}
    assert links == pytest.approx({("A0", "C0"): 240, ("C0", "A0"): 240}, abs=1)
    assert [[step.signal for step in each.path] for each in network.arterials] == [["A0", "C0"]]


def test_the_program_loaded_last_is_given_and_only_its_greens_are_retimed(town):
    given, retimed = (greenband.plan(town[1], name) for name in ("given", "isolated"))
    assert given.programs[0].durations_s == (20, 3, 2, 30, 3.5)
    assert given.programs[0].offset_s == (7 - 100) % 58.5
    side_s, *clearances_s, main_s, yellow_s = retimed.programs[0].durations_s
    assert (*clearances_s, yellow_s) == (3, 2, 3.5)
    assert 5 <= side_s < main_s


@pytest.mark.parametrize(
    ("additional", "reason"),
    [
        ('<tlLogic id="A0" type="static" programID="off"/>', "switched off"),
        (logic("A0", (9, "gggg", "GGgg")), "never change"),
        (logic("A0", *TWO_STAGES).replace('"3.5"', '"3.5" next="3"'), "no fixed order"),
        (logic("A0", *TWO_STAGES, (9000, "rrrr", "rrrr")), "take over 600 s"),
        ('<WAUT id="w" startProg="0"/><wautJunction wautID="w" junctionID="A0"/>', "WAUT"),
    ],
)
def test_a_program_that_cannot_be_retimed_runs_unchanged_with_a_note(variant, additional, reason):
    imported = variant(additional=additional)
    assert any("A0 runs unchanged" in note and reason in note for note in imported.notes)
    kept, free = imported.network.programs
    timings = greenband.plan(imported.network, "isolated").programs
    assert timings[0].durations_s == kept.field_timing.durations_s
    assert timings[1].durations_s != free.field_timing.durations_s


def test_a_green_that_is_held_for_hours_does_not_widen_the_cycle_range(variant):
    held = logic("A0", (9000, "GGgg", "rrrr"), *TWO_STAGES[1:])
    assert variant(additional=held).network.cycle_s == (30, 150)


@pytest.mark.parametrize(
    "options",
    [
        "--lefthand",
        "--sidewalks.guess --crossings.guess",
        "--tls.default-type NEMA -L 2",
        "--tls.join --tls.join-dist 300 --tls.default-type actuated",
    ],
)
def test_other_builds_of_the_street_have_the_same_counts(town, variant, options):
    network = variant(options=options).network
    for signal, counts in town[1].corridor.volumes_vph.items():
        assert all(network.signal(signal).volume_vph(m) == counts[m] for m in counts)
    assert (network.drive_on == DriveOn.LEFT) == ("lefthand" in options)
    assert len(network.programs) == (1 if "join" in options else 2)
    assert all(bool(p.kept_because) == ("NEMA" in options) for p in network.programs)


def test_loose_files_are_known_by_their_content_and_edits_to_them_show(town, tmp_path):
    write_town(tmp_path, additional=logic("A0", *TWO_STAGES, offset=7))
    (tmp_path / "a").write_bytes(gzip.compress((tmp_path / "town.net.xml").read_bytes()))
    files = [tmp_path / name for name in ("town.rou.xml", "a", "town.add.xml")]
    loose = greenband.import_sumo(files, tmp_path / "town", {"begin": 100}).corridor
    assert replace(loose, sumo=None) == replace(town[1].corridor, sumo=None)
    edit(files[0], 'number="12"', 'number="24"')
    assert greenband.load(tmp_path / "town").corridor.signal("C0").volume_vph(Movement.WBT) == 720
    with pytest.raises(InputError, match=r"town\.rou\.xml: it has changed"):
        greenband.simulate(loose, greenband.plan(loose, "given"), seeds=1)


def test_the_scenario_states_limits_and_corridors_and_refuses_other_keys(town):
    settings = town[1].files[0].with_name("other.yaml")
    stated = town[1].files[0].read_text().replace("[30, 150]", "[70, 80]")
    settings.write_text(stated + "corridors: {back: [C0, A0]}\n")
    network = greenband.load(settings).corridor
    assert (network.cycle_s, network.outbound) == ((70, 80), "WB")
    settings.write_text(stated + "yellow_s: 4\n")
    with pytest.raises(InputError, match="yellow_s: the SUMO files decide this"):
        greenband.load(settings)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("sumocfg", "town.rou", "gone.rou", r"sumocfg, element route-files: cannot read .*gone"),
        ("sumocfg", "<begin", "<bgin", r"town\.sumocfg: .*'bgin'"),
        ("sumocfg", "</time>", '<end value="9"/></time>', r"sumocfg, element end"),
        ("rou.xml", "</routes>", "", r"town\.rou\.xml, line \d+: it is not well-formed"),
        ("rou.xml", "B0top1", "nowhere", r"town\.rou\.xml, line 5: .*'nowhere'.*'off'"),
        ("add.xml", "B0C0_0", "B0C0_7", r"town\.add\.xml, line 3: .*B0C0_7"),
    ],
)
def test_a_bad_file_is_named_and_nothing_is_written(tmp_path, file, old, new, message):
    configuration = write_town(tmp_path / "theirs")
    edit(configuration.with_name(f"town.{file}"), old, new)
    with pytest.raises(InputError, match=message):
        greenband.import_sumo(configuration, tmp_path / "town")
    assert not (tmp_path / "town").exists()


@pytest.mark.parametrize(
    "asked", [{"direction_ratio": 2}, {"drivers": "plan-speed"}, {"warmup_s": 600}]
)
def test_a_study_cannot_ask_what_the_files_decide(town, tmp_path, asked):
    with pytest.raises(InputError, match=f"argument {next(iter(asked))}: town has"):
        greenband.compare(town[1], "given", out=tmp_path / "results", **asked)
