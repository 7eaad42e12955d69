"""Ways to watch a real SUMO run."""

from dataclasses import replace

from greenband.simulation.demand import write_trips
from greenband.simulation.drivers import Drivers
from greenband.simulation.layout import Layout
from greenband.simulation.network import build_network
from greenband.simulation.run import RunInputs, simulate
from greenband.simulation.window import Window

OWN_SPEED = Drivers("own-speed", 1.34)
PLAN_SPEED = Drivers("plan-speed", 1.45)


_networks = {}  # netconvert takes longer than most of these runs


def inputs_for(folder, corridor, trips, window, drivers=OWN_SPEED):
    if (key := repr(corridor)) not in _networks:
        build_network(corridor, folder / "net.xml")
        _networks[key] = (folder / "net.xml").read_bytes()
    (folder / "net.xml").write_bytes(_networks[key])
    write_trips(corridor, trips, folder / "routes.xml")
    return RunInputs(corridor, folder / "net.xml", folder / "routes.xml", drivers, window, seed=1)


def trajectories(inputs, plan, controllers=()):
    found = []
    simulate(inputs, plan, lambda trajectory, _: found.append(trajectory), controllers)
    return found


def light_states(inputs, plan):
    """By signal and movement, the letter that SUMO showed in each second of the clock."""
    layout = Layout(inputs.corridor)
    shown = {
        s.id: dict.fromkeys(layout.signal_heads(s.id), "") for s in layout.corridor.all_signals
    }

    def watch(api, now_s):
        for signal_id, letters in shown.items() if now_s else ():
            state = api.trafficlight.getRedYellowGreenState(layout.junction(signal_id))
            for movement, letter in zip(letters, state, strict=True):
                letters[movement] += letter

    trajectories(inputs, plan, [watch])
    return shown


def empty_street_states(folder, corridor, plan, seconds):
    return light_states(
        inputs_for(folder, replace(corridor, transit=None), [], Window(0, seconds)), plan
    )


def green_starts_s(letters):
    return [t for t in range(1, len(letters)) if letters[t] in "Gg" and letters[t - 1] not in "Gg"]
