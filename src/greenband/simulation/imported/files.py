"""Give SUMO a user's files in a way that leaves their folder untouched.

Detectors and devices name their output files inside the input files, so those that do are copied
with the outputs switched off. The rest are linked under plain names.
"""

import gzip
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from io import BufferedIOBase
from itertools import count
from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.corridor import SumoSource
from greenband.errors import InputError
from greenband.simulation.session import QUIET_OPTIONS, alias
from greenband.storage.atomic import content_hash

ROAD_CLASSES = frozenset(
    (
        *("passenger", "private", "hov", "taxi", "evehicle", "motorcycle", "moped", "delivery"),
        *("truck", "trailer", "bus", "coach", "emergency", "authority", "army", "vip"),
        *("custom1", "custom2", "ignoring"),
    )
)
PUBLIC_TRANSPORT = frozenset(
    ("bus", "coach", "tram", "rail_urban", "rail", "rail_electric", "rail_fast", "subway", "ship")
)
_XML_OPTIONS = ("net-file", "route-files", "additional-files")
_READS = {
    "include": "href",
    "calibrator": "file",
    "rerouter": "file",
    "variableSpeedSign": "file",
    "edgeData": "edgesFile",
    "laneData": "edgesFile",
}
_WRITES = ("file", "output", "dest")
_OUTPUT_KEY = re.compile(r"(?:.*\.)?(?:file|output)")
_NAMES_A_FILE = re.compile(rb"""(?:[fF]ile|output|dest|href)(?:\s*=|["'])|^\xff\xfe|^\xfe\xff""")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)


def open_xml(path: Path) -> BufferedIOBase:
    """SUMO knows a compressed file by its content, whatever its name."""
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if compressed else path.open("rb")


def elements(path: Path) -> Iterator[ET.Element]:
    """Each child of the root in turn, whole. Memory does not grow with the file."""
    with open_xml(path) as file:
        events = ET.iterparse(file, events=("start", "end"))
        _, root = next(events)
        depth = 0
        for event, element in events:
            depth += 1 if event == "start" else -1
            if event == "end" and depth == 0:
                yield element
                root.clear()


def file_read_by(element: ET.Element, path: Path) -> Path | None:
    """The further input that an element of the file at `path` names."""
    name = element.get(_READS.get(element.tag, ""))
    return path.parent / name if name else None


def require_unchanged(source: SumoSource) -> None:
    """Results are kept under the hashes that the files had when the network was read."""
    for name, digest in source.digests.items():
        if not Path(name).is_file() or content_hash(Path(name)) != digest:
            problem = "it has changed or gone since the scenario was read"
            raise InputError(name, problem, "Load the scenario, or give the command, again.")


def arguments(
    source: SumoSource, seed: int, folder: Path, additional: Sequence[Path] = ()
) -> list[str]:
    """SUMO's command line. `folder` is a scratch one, and `additional` are loaded last."""
    stage = _Stage(folder, source.multiplier)
    files = {
        option: [stage.add(Path(name), option in _XML_OPTIONS) for name in names]
        for option, names in source.files.items()
    }
    files["additional-files"] = [*files.get("additional-files", ()), *additional]
    options = {
        **source.options,
        **{option: ",".join(map(str, paths)) for option, paths in files.items() if paths},
        "seed": str(seed % 2**31),
        "scale": str(float(source.options.get("scale", 1)) * source.multiplier),
        "device.ssm.file": os.devnull,
    }
    return [*(f"--{name}={value}" for name, value in options.items()), *QUIET_OPTIONS]


def plain_command(source: SumoSource, programs: Path) -> str:
    """For the user to run these programs with. `-a` replaces a configuration's additional files."""
    folder = Path(source.configuration).parent
    from_there = "," in str(folder)  # SUMO would split the path at it
    ours = os.path.relpath(programs.resolve(), folder) if from_there else str(programs.absolute())
    additional = [*source.files.get("additional-files", ()), ours]
    words = ["sumo", *source.arguments, "-a", ",".join(additional)]
    if source.multiplier != 1:
        words = [word for word in words if not word.startswith("--scale=")]
        words.append(f"--scale={float(source.options.get('scale', 1)) * source.multiplier:g}")
    if from_there:
        words = [word.replace(f"{folder}{os.sep}", "") for word in words]
        return f"cd {shlex.quote(str(folder))} && {shlex.join(words)}"
    return shlex.join(words)


class _Stage:
    def __init__(self, folder: Path, multiplier: float) -> None:
        self._names = (folder / f"theirs-{number}.xml" for number in count())
        self._multiplier = multiplier

    def add(self, path: Path, is_xml: bool) -> Path:
        target = next(self._names)
        if not (is_xml and self._needs_copy(path)):
            return alias(path, target)
        with open_xml(path) as file:
            tree = ET.parse(file)
        for element in tree.iter():
            self._adapt(element, path)
        tree.write(target, encoding="utf-8", xml_declaration=True)
        return target

    def _needs_copy(self, path: Path) -> bool:
        with open_xml(path) as file:
            content = _COMMENT.sub(b"", file.read())
        rescaled = self._multiplier != 1 and b"vClass" in content
        return rescaled or _NAMES_A_FILE.search(content) is not None

    def _adapt(self, element: ET.Element, path: Path) -> None:
        read = file_read_by(element, path)
        for name in _WRITES:
            if name in element.attrib:
                element.set(name, os.devnull)
        if read:
            attribute = _READS[element.tag]
            element.set(attribute, str(self.add(read, is_xml=attribute != "edgesFile")))
        if element.tag == "param" and _OUTPUT_KEY.fullmatch(element.get("key", "")):
            element.set("value", os.devnull)
        if element.tag == "vType" and element.get("vClass") in PUBLIC_TRANSPORT:
            # A timetable does not grow with the traffic.
            element.set("scale", str(float(element.get("scale", 1)) / self._multiplier))
