"""Small SUMO scenarios as users bring them, made with SUMO's own netgenerate."""

import shlex
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree as ET

from greenband.simulation.binaries import binary, run_program

# Signals A0 and C0 on a street that runs east, and between them B0, which has none.
STREET = "--grid --grid.x-number 3 --grid.y-number 1 --grid.length 120 --grid.attach-length 80"
LIGHTS = "--tls.set A0,C0"
ROUTES = """<routes>
  <vType id="slow" maxSpeed="11" sigma="0.2"/>
  <route id="east" edges="left0A0 A0B0 B0C0 C0right0"/>
  <route id="west" edges="right0C0 C0B0 B0A0 A0left0"/>
  <route id="off" edges="left0A0 A0B0 B0top1"/>
  <route id="turn" edges="top0A0 A0B0 B0C0 C0top2"/>
  <vehicle id="early" route="east" depart="50"/>
  <flow id="e" route="east" begin="100" end="220" number="20"/>
  <flow id="w" route="west" type="slow" begin="100" end="220" number="12"/>
  <flow id="o" route="off" begin="100" end="220" number="4"/>
  <flow id="t" route="turn" begin="100" end="220" number="6"/>
  <vehicle id="bus" type="bus" route="east" depart="110">
    <stop busStop="mid" duration="15"/>
  </vehicle>
</routes>
"""
ADDITIONAL = """<additional>
  <vType id="bus" vClass="bus"/>
  <busStop id="mid" lane="B0C0_0" startPos="20" endPos="40"/>
  <inductionLoop id="loop" lane="A0B0_0" pos="5" period="60" file="loop.out.xml"/>
  <edgeData id="late" begin="200" file="edges.out.xml"/>
  {}
</additional>
"""
CONFIGURATION = """<configuration>
  <input>
    <net-file value="town.net.xml"/>
    <route-files value="town.rou.xml"/>
    <additional-files value="town.add.xml"/>
  </input>
  <time><begin value="100"/></time>
  <output><summary-output value="summary.out.xml"/></output>
</configuration>
"""


@cache
def network(options=f"{STREET} {LIGHTS}"):
    with TemporaryDirectory() as scratch:
        run_program([binary("netgenerate"), *options.split(), "-o", "n.xml"], Path(scratch))
        return Path(scratch, "n.xml").read_text()


def write_town(folder, options="", additional="", routes=ROUTES):
    """The street with its traffic, on a clock that begins at 100 s. Returns the configuration."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "town.net.xml").write_text(network(f"{STREET} {LIGHTS} {options}".strip()))
    (folder / "town.rou.xml").write_text(routes)
    (folder / "town.add.xml").write_text(ADDITIONAL.format(additional))
    (folder / "town.sumocfg").write_text(CONFIGURATION)
    return folder / "town.sumocfg"


def logic(light, *phases, **attributes):
    """Each phase is a duration and the letters of the side street's and the street's heads."""
    element = ET.Element("tlLogic", {"id": light, "type": "static", "programID": "mine"})
    element.attrib |= {key: str(value) for key, value in attributes.items()}
    for duration_s, side, main in phases:
        ET.SubElement(element, "phase", duration=str(duration_s), state=2 * (side + main))
    return ET.tostring(element, encoding="unicode")


def plain_arrivals_s(command, seed, scratch):
    """Run a printed command, and give each vehicle's arrival."""
    words, folder = shlex.split(command), None
    if words[0] == "cd":
        folder, words = Path(words[1]), words[3:]
    trips = scratch / "trips.out.xml"
    run_program(
        [binary(words[0]), *words[1:], f"--seed={seed}", f"--tripinfo-output={trips}"], folder
    )
    return {t.get("id"): float(t.get("arrival")) for t in ET.parse(trips).iter("tripinfo")}
