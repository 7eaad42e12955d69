"""Damage a file at random: its values, its lines, its bytes or its structure."""

import io
import json
import re
import zipfile
import zlib
from xml.etree import ElementTree as ET

import yaml

VALUES = (
    *("", " ", "0", "1", "2", "-1", "-0", "0.5", "1e-320", "0.001", "7", "59.5", "600", "99999"),
    *("1e8", "1e308", "1e999", "-1e999", "nan", "inf", "9" * 30, "9" * 5000, "1,5", "1.000,5"),
    *(
        "²",
        "٣",
        "½",
        "5%",
        "true",
        "null",
        "~",
        "~nobody/x",
        "x",
        "x" * 5000,
        "x " * 2000,
        "路",
        "İ",
    ),
    *(
        '"',
        "'",
        "=1+1",
        "*",
        "#",
        "{}",
        "[]",
        "[[]]",
        "{a}",
        "%s",
        "\\",
        "/",
        ".",
        "..",
        "a/b",
        "-",
    ),
    *("24:00", "25:61", "12:00 AM", "0:00", "7:15-7:30", "2024-13-45", "0001-01-01", "9999-12-31"),
    *("1/1/1900", "2/30/2024", "2024-01-02 07:15", "EB", "NBT", "L T R", "T" * 99, "A", "Total"),
)
STRUCTURES = (
    *(None, True, 0, -1, 1, 0.5, 1e-300, 1e300, 10**30, 10**400, float("nan"), float("inf")),
    *(
        [],
        {},
        [[]],
        [None],
        [{}],
        {"": None},
        {"a": {"b": 1}},
        [1, 2, 3],
        ["A"] * 500,
        "\0",
        "\ud800",
    ),
)
_ENCODINGS = ("utf-16", "utf-16-be", "utf-8-sig", "utf-32", "cp1252", "gb18030", "cp037")
_WORD = re.compile(r"[\w.+/-]+(?::\d+)*")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def mutated(data, suffix, random):
    for _ in range(random.choice((1, 1, 1, 2, 2, 3, 6))):
        data = _once(data, suffix, random)
    return data


def _once(data, suffix, random):
    chance = random.random()
    if chance < 0.08 or suffix == ".xls":
        return _bytes(data, random)
    try:
        if suffix == ".xlsx":
            return _workbook(data, random)
        text = data.decode()
        if suffix in (".xml", ".sumocfg") and chance < 0.7:
            text = _element(text, random)
        elif suffix in (".json", ".yaml") and chance < 0.6:
            text = _structure(text, suffix, random)
        else:
            text = random.choice((_word, _word, _number, _number, _lines, _columns))(text, random)
        return text.encode(random.choice(_ENCODINGS) if chance > 0.98 else "utf-8", "replace")
    except (
        ValueError,
        OSError,
        RuntimeError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
        yaml.YAMLError,
        ET.ParseError,
    ):
        return _bytes(data, random)  # an earlier mutation left no structure to change


def _bytes(data, random):
    at = random.randrange(len(data) + 1)
    some = random.randbytes(random.choice((1, 1, 2, 4)))
    run = random.choice([bytes([byte]) for byte in b',;"\n\t \0\xff[{9-']) * 10 ** random.randrange(
        7
    )
    return random.choice(
        (data[:at], data[at:], data[:at] + run + data[at:])
        + (data[:at] + some + data[at + len(some) :],) * 3
    )


def _replace(pattern, text, random, new_value):
    """In one place, or wherever the same word stands."""
    if not (found := list(pattern.finditer(text))):
        return text
    one, value = random.choice(found), new_value(found)
    if random.random() < 0.15:
        return pattern.sub(lambda match: value if match[0] == one[0] else match[0], text)
    return text[: one.start()] + value + text[one.end() :]


def _word(text, random):
    def new_value(found):
        return random.choice((random.choice(VALUES), random.choice(found)[0]))

    return _replace(_WORD, text, random, new_value)


def _number(text, random):
    return _replace(_NUMBER, text, random, lambda _: random.choice(VALUES[:24]))


def _lines(text, random):
    lines = text.split("\n")
    at, other = (random.randrange(len(lines)) for _ in range(2))
    kind = random.randrange(5)
    if kind == 0:
        lines[at], lines[other] = lines[other], lines[at]
    elif kind == 1:
        del lines[at:other]
    else:
        copies = (0, 2, random.choice((3, 300, 30_000)))[kind - 2]
        lines[at : at + 1] = [lines[at]] * min(copies, 3_000_000 // (len(lines[at]) + 1))
    return "\n".join(lines)


def _columns(text, random):
    """Empty, fill, remove or repeat a column below some row."""
    rows = [line.split(",") for line in text.split("\n")]
    at, value = random.randrange(max(map(len, rows))), random.choice(VALUES)[:40]
    change = random.choice((lambda cell: [""], lambda cell: [value], list, lambda cell: cell * 2))
    for row in rows[random.choice((0, 1, 1, random.randrange(len(rows)))) :]:
        if at < len(row):
            row[at : at + 1] = [] if change is list else change([row[at]])
    return "\n".join(map(",".join, rows))


def _structure(text, suffix, random):
    if len(text) > 100_000:
        return text
    root = json.loads(text) if suffix == ".json" else yaml.safe_load(text)
    parent, key = _place(root, random)
    kind = random.random()
    if kind < 0.15:
        del parent[key]
    elif kind < 0.35:
        other, other_key = _place(root, random)
        parent[key] = json.loads(json.dumps(other[other_key], default=str))
    else:
        parent[key] = random.choice(STRUCTURES if kind < 0.8 else VALUES)
    return json.dumps(root, default=str) if suffix == ".json" else yaml.safe_dump(root)


def _element(text, random):
    """Well-formed still, so that it gets past the parser."""
    root = ET.fromstring(text)
    parent, element = random.choice(
        [(e, child) for e in root.iter() for child in e] or [(root, root)]
    )
    kind, name = random.random(), random.choice([*element.attrib] or ["id"])
    if kind < 0.15:
        parent.remove(element)
    elif kind < 0.25:
        parent.append(element)
    elif kind < 0.45:
        element.attrib.pop(name, None)
    else:
        element.set(name, random.choice(VALUES))
    return ET.tostring(root, encoding="unicode")


def _place(node, random):
    if not isinstance(node, dict | list) or not node:
        raise ValueError("nothing to change")
    key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
    deeper = isinstance(node[key], dict | list) and node[key] and random.random() < 0.85
    return _place(node[key], random) if deeper else (node, key)


def _workbook(data, random):
    book, written = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    sheets = [name for name in book.namelist() if "worksheets/" in name]
    chosen = random.choice(sheets * 9 + book.namelist())
    with zipfile.ZipFile(written, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in book.namelist():
            part = book.read(name)
            if name == chosen:
                part = random.choice((_word, _number, _number))(part.decode(), random).encode()
            copy.writestr(name, part)
    return written.getvalue()
