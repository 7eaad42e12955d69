"""Write SUMO's XML without building it by hand."""

from pathlib import Path
from xml.etree import ElementTree as ET

from greenband.storage.atomic import atomic_path


def add(parent: ET.Element, tag: str, **attributes: object) -> ET.Element:
    """A child element. A trailing underscore spells a keyword: `from_`. None is left out."""
    spelled = {
        name.removesuffix("_"): f"{value:.10g}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
        if value is not None
    }
    return ET.SubElement(parent, tag, spelled)


def write_xml(root: ET.Element, path: Path) -> None:
    ET.indent(root)
    with atomic_path(path) as scratch:
        ET.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True)
