"""Read a .sumocfg and look through the files that it names."""

import os
import re
import sys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote
from xml.etree import ElementTree as ET

from greenband.corridor import SumoSource
from greenband.errors import InputError
from greenband.inputs.text_file import named_path
from greenband.simulation.binaries import SumoError, binary, run_program
from greenband.simulation.imported.files import arguments, elements, file_read_by, open_xml
from greenband.simulation.session import alias
from greenband.storage.atomic import content_hash

_INPUT_FILES = (
    *("net-file", "additional-files", "route-files", "weight-files", "load-state"),
    *("astar.all-distances", "astar.landmark-distances", "device.fcd-replay.files"),
)
_DROPPED_SECTIONS = ("configuration", "output", "report", "traci_server", "gui_only")
_DROPPED = re.compile(r"seed|random|.*output|device\.\w+\.file|.*\.input-file")
_CONFIGURATION = "configuration-file"
_DEMAND = frozenset(
    ("vehicle", "trip", "flow", "person", "personFlow", "container", "containerFlow", "interval")
)
_OF_ROUTE_FILES = {"vType", "vTypeDistribution", "route", "routeDistribution", "include"}
_ENDS = ("from", "fromTaz", "fromJunction", "fromXY", "fromLonLat")
# An early --end would not do, since the files' own intervals end with the run.
_LOAD = "import sys, libsumo as s; s.start(sys.argv[1:]); s.simulationStep(); s.close()"
_CHECK_IT = "Correct it, so that plain sumo runs the scenario."


@dataclass
class Contents:
    """What matters here of the network, additional and route files, in the order SUMO loads."""

    logics: list[ET.Element] = field(default_factory=list)
    switched: set[str] = field(default_factory=set)  # lights whose program a WAUT changes
    tags: set[str] = field(default_factory=set)
    finds_routes: bool = False
    paths: list[Path] = field(default_factory=list)

    def add(self, path: Path, named_by: str, within: tuple[Path, ...] = ()) -> None:
        if path.resolve() in within:
            raise InputError(named_by, f"{path.name} includes itself", "Remove the include.")
        self.paths.append(_existing(path, named_by))
        for top in _readable(path):
            self.tags.add(top.tag)
            if top.tag == "tlLogic":
                self.logics.append(top)
            elif top.tag == "wautJunction":
                self.switched.add(top.get("junctionID", ""))
            for element in top.iter() if top.tag not in ("edge", "connection") else ():
                self.finds_routes |= _finds_routes(element)
                if further := file_read_by(element, path):
                    place = f"{path}, element {element.tag}"
                    if "edgesFile" in element.attrib:
                        self.paths.append(_existing(further, place))
                    else:
                        self.add(further, place, (*within, path.resolve()))


def read_configuration(
    given: Sequence[Path], overrides: Mapping[str, str], named_by: str | None = None
) -> tuple[SumoSource, Contents]:
    """`given` are a configuration, a network, route files and additional files, in any order.

    Those beside a configuration add to its own, and a network takes the place of its network.
    `overrides` are SUMO options that take the place of the configuration's.
    """
    sorted_out = _by_option(given, named_by)
    configuration = next(iter(sorted_out.pop(_CONFIGURATION, ())), None)
    path = configuration or sorted_out["net-file"][0]
    for name in overrides.keys() & {*_INPUT_FILES, *"nrac", _CONFIGURATION}:
        raise InputError(f"option {name}", "it names files", "List them with the other files.")
    options = _options(configuration, overrides)
    files = {
        option: tuple(str(_named(name, path.parent)) for name in listed if name.strip())
        for option in _INPUT_FILES
        if any(listed := options.pop(option, "").split(","))
    }
    for option, paths in sorted_out.items():
        own = () if option == "net-file" else files.get(option, ())
        files[option] = tuple(dict.fromkeys((*own, *(str(_whole(each)) for each in paths))))
    if len(files.get("net-file", ())) != 1:
        raise InputError(f"{path}, element net-file", "it must name one network", _CHECK_IT)
    if "phemlight-path" in options:
        options["phemlight-path"] = f"{_named(options['phemlight-path'], path.parent)}/"
    contents = Contents()
    for option in filter(files.__contains__, _INPUT_FILES):
        for name in files[option]:
            if option in _INPUT_FILES[:3]:
                contents.add(Path(name), f"{path}, element {option}")
            else:
                contents.paths.append(_existing(Path(name), f"{path}, element {option}"))
    begin_s, end_s = _clock(options, path)
    taken = {logic.get("programID") for logic in contents.logics}
    program_ids = (f"greenband-{number}" if number > 1 else "greenband" for number in count(1))
    rerouted = float(options.get("device.rerouting.probability", 0)) > 0
    source = SumoSource(
        str(_whole(path)),
        options,
        files,
        {str(each): content_hash(each) for each in contents.paths},
        begin_s,
        (0, ceil(end_s - begin_s) if end_s >= 0 else 0),  # until the vehicles have been counted
        contents.finds_routes or rerouted or "device.rerouting.explicit" in options,
        free_program_id=next(name for name in program_ids if name not in taken),
        arguments=(
            *(("-c", str(_whole(configuration))) if configuration else ()),
            *(
                word
                for option, flag in (("net-file", "-n"), ("route-files", "-r"))
                if option in sorted_out
                for word in (flag, ",".join(files[option]))
            ),
            *(f"--{name}={value}" for name, value in overrides.items()),
        ),
    )
    return source, contents


def _by_option(given: Sequence[Path], named_by: str | None) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for path in given:
        found.setdefault(_option_for(_existing(path, named_by or str(path))), []).append(path)
    for option, kind in ((_CONFIGURATION, "configuration"), ("net-file", "network")):
        if len(found.get(option, ())) > 1:
            problem = f"it is a second {kind}, after {found[option][0].name}"
            raise InputError(str(found[option][1]), problem, "Give one.")
    if not found.keys() & {_CONFIGURATION, "net-file"}:
        remedy = "Give a .sumocfg, or a .net.xml with its route files."
        place = named_by or ", ".join(map(str, given)) or "files"
        raise InputError(place, "there is no SUMO configuration or network here", remedy)
    return found


def _option_for(path: Path) -> str:
    """By its content, since SUMO asks for no particular name or root element."""
    tags = set()
    for element in _readable(path):
        if element.tag in ("location", "edge", "junction"):
            return "net-file"
        if element.tag in _DEMAND:
            break
        if element.tag in ("input", "time", "net-file") or element.keys() in (["value"], ["v"]):
            return _CONFIGURATION
        tags.add(element.tag)
    else:
        return "additional-files"  # vehicle types and routes alone must load before their users
    return "route-files" if tags <= _OF_ROUTE_FILES else "additional-files"


def require_loadable(source: SumoSource) -> None:
    """Have SUMO load everything once, in a process of its own, and report what it refuses."""
    with TemporaryDirectory() as scratch:
        command = arguments(source, 0, Path(scratch))
        command = [each for each in command if not each.startswith("--route-steps=")]
        try:
            run_program(
                [sys.executable, "-P", "-c", _LOAD, binary("sumo"), *command, "--route-steps=0"],
                Path(scratch),
            )
        except SumoError as error:
            raise refusal(source, str(error)) from error


def refusal(source: SumoSource, said: str) -> InputError:
    """SUMO names the element that it refuses but seldom the file, which is looked up here."""
    problem = _first_error(said)
    names = re.findall(r"'([^']+)'", problem)
    place = next(_places(source, names), source.configuration)
    return InputError(place, f"SUMO refuses it: {problem}", _CHECK_IT)


def _places(source: SumoSource, names: list[str]) -> Iterator[str]:
    """The lines that hold the most of these names, by preference one that defines the last."""
    found: list[tuple[int, int, int, str]] = []
    for path in source.digests:
        with open_xml(Path(path)) as file:
            for number, raw in enumerate(file, start=1):
                line = raw.decode("utf-8", "replace")
                if held := sum(f'"{name}"' in line or f"'{name}'" in line for name in names):
                    defines = f'id="{names[-1]}"' in line
                    found.append((-defines, -held, len(found), f"{path}, line {number}"))
    return (place for *_, place in sorted(found))


def _first_error(said: str) -> str:
    found = re.search(r"(?:Error|Exception): (.+)", said)
    return (found[1] if found else said).strip()


def _options(path: Path | None, overrides: Mapping[str, str]) -> dict[str, str]:
    """SUMO writes the configuration out again, which resolves every synonym and spelling."""
    with TemporaryDirectory() as scratch:
        given = [f"--{name}={value}" for name, value in overrides.items()]
        if path:
            given += ["-c", alias(path, Path(scratch, "theirs.sumocfg")).name]
        command = [binary("sumo"), *given, "-C", "saved.xml"]
        try:
            said = run_program(command, Path(scratch))
            if "Error: " in said:
                raise SumoError(said)
        except SumoError as error:
            said = re.split("Could not load|Could not parse|Quitting", str(error))[0]
            problem = f"SUMO refuses its options: {' '.join(said.split('Error: ')[1:3])}"
            raise InputError(
                str(path or "options"), " ".join(problem.split()), _CHECK_IT
            ) from error
        sections = ET.parse(Path(scratch, "saved.xml")).getroot()
    return {
        option.tag: option.attrib["value"]
        for section in sections
        for option in section
        if section.tag not in _DROPPED_SECTIONS and not _DROPPED.fullmatch(option.tag)
    }


def _clock(options: Mapping[str, str], path: Path) -> tuple[float, float]:
    def time_s(option: str, default: str) -> float:
        try:
            return seconds(options.get(option, default))
        except ValueError as error:
            problem = f"'{options[option]}' is not a time"
            raise InputError(f"{path}, element {option}", problem, "Give seconds.") from error

    begin_s, end_s = time_s("begin", "0"), time_s("end", "-1")
    if 0 <= end_s <= begin_s:
        raise InputError(f"{path}, element end", "it is not after begin", "Give a later end.")
    if time_s("step-length", "1") > 1:
        problem = "stops and queues cannot be measured with steps of more than a second"
        raise InputError(f"{path}, element step-length", problem, "Add --option step-length=1.")
    if options.get("mesosim") == "true":
        problem = "the mesoscopic model has no queues at stop lines to measure"
        raise InputError(f"{path}, element mesosim", problem, "Add --option mesosim=false.")
    if options.get("tls.all-off") == "true":
        problem = "it switches every light off, whatever its program"
        raise InputError(f"{path}, element tls.all-off", problem, "Add --option tls.all-off=false.")
    return begin_s, end_s


def seconds(time: str) -> float:
    """SUMO's times are seconds, or days:hours:minutes:seconds with or without the days."""
    parts = time.split(":")[::-1]
    return sum(float(part) * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False))


def _finds_routes(element: ET.Element) -> bool:
    if element.tag == "flow":
        return any(name in element.attrib for name in _ENDS)
    if element.tag == "param":
        return element.get("key") == "has.rerouting.device"
    return element.tag in ("trip", "calibrator", "rerouter", "personTrip")


def _named(name: str, folder: Path) -> Path:
    """SUMO fills in environment variables and the home folder."""
    filled = re.sub(r"\$\{(.+?)\}", lambda found: os.environ.get(found[1], ""), name.strip())
    return _whole(named_path(unquote(filled), folder))


def _whole(path: Path) -> Path:
    """A link to a file keeps its place, since the files that it names are sought beside it."""
    return path.parent.resolve() / path.name


def _existing(path: Path, named_by: str) -> Path:
    try:
        path.open("rb").close()
    except OSError as error:
        what = "it" if named_by == str(path) else path
        problem = f"cannot read {what} ({error.strerror})"
        raise InputError(named_by, problem, "Check the path.") from error
    return path


def _readable(path: Path) -> Iterator[ET.Element]:
    try:
        yield from elements(path)
    except ET.ParseError as error:
        problem = f"it is not well-formed XML ({str(error).partition(':')[0]})"
        raise InputError(f"{path}, line {error.position[0]}", problem, _CHECK_IT) from error
    except (LookupError, ValueError) as error:
        remedy = "Save it as UTF-8, and say so in its first line."
        raise InputError(str(path), f"cannot read its encoding ({error})", remedy) from error
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(str(path), f"cannot read it ({error})", _CHECK_IT) from error
