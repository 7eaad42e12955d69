"""Read YAML as people type it."""

import re
from collections.abc import Hashable
from itertools import islice
from pathlib import Path
from typing import Any

import yaml

from greenband.errors import InputError
from greenband.inputs.limits import MAX_YAML_BYTES
from greenband.inputs.text_file import read_text

_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = (None, "!", *(_TAG + kind for kind in ("str", "float", "int", "seq", "map")))
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # escapes can write them, but no file name holds them
_MAX_VALUES = 50_000
_MAX_DEPTH = 40


def _fault(problem: str, at: Any, remedy: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(None, None, problem, at.start_mark, remedy)


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads `010` as 8, `1:30` as 90 and `NO` as false. Here they stay text."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [pair for pair in resolvers if pair[0] in (f"{_TAG}null", f"{_TAG}merge")]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._size = 0  # values so far, with every alias expanded, and long text counted as many
        self._depth = 0
        self._sizes: dict[int, int] = {}  # of each finished node

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node | None:
        """A few lines of aliases of aliases can stand for billions of values."""
        event, before = self.peek_event(), self._size  # type: ignore[no-untyped-call]
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise _fault(f"the tag {event.tag} has no meaning here", event, "Remove it.")
        if _NOT_TEXT.search(text := getattr(event, "value", "")):
            raise _fault("an escape stands for no character", event, "Remove the backslash.")
        if self._depth > _MAX_DEPTH:
            raise _fault("it is nested too deeply", event, "Check the brackets.")
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        if not isinstance(event, yaml.AliasEvent):
            self._size += 1 + len(text) // 100
            self._sizes[id(node)] = self._size - before
        elif id(node) in self._sizes:
            self._size += self._sizes[id(node)]
        else:
            raise _fault("an alias stands inside its own anchor", event, "Write the value out.")
        if self._size > _MAX_VALUES:
            problem = f"with its aliases expanded, it holds over {_MAX_VALUES:,} values"
            raise _fault(problem, event, "Check that it is the right file, or cut it down.")
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise _fault(f"the key '{key.value}' appears twice", key, "Keep one.")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _kind, _pattern, _firsts in (
    ("bool", r"(?i:true|false)", "tTfF"),
    ("int", r"[-+]?(0|[1-9][0-9]{0,17})", "-+0123456789"),
    ("float", r"[-+]?(([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)", None),
):
    _Loader.add_implicit_resolver(
        _TAG + _kind, re.compile(f"(?:{_pattern})$"), _firsts and list(_firsts)
    )


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's keys and values. An empty file has none."""
    return read_yaml_with_notes(path)[0]


def read_yaml_with_notes(path: Path) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The notes say so if the encoding was a guess."""
    text, notes = read_text(path, MAX_YAML_BYTES)
    content = parse_yaml(text, str(path))
    if not isinstance(content, dict | None):
        problem = "this is not a list of keys and values"
        raise InputError(str(path), problem, "Write one 'key: value' a line, with the space.")
    return {str(key): value for key, value in (content or {}).items()}, notes


def parse_yaml(text: str, place: str) -> Any:
    try:
        found = yaml.load_all(text.replace("\t", "  "), _Loader)
        documents = list(islice((each for each in found if each is not None), 2))
    except yaml.MarkedYAMLError as error:
        if mark := error.problem_mark:
            place += f", line {mark.line + 1}, column {mark.column + 1}"
        remedy = "Check the indentation and brackets there, and quote text that holds ': ' or '#'."
        raise InputError(
            place, f"not valid YAML ({error.problem})", error.note or remedy
        ) from error
    except (yaml.YAMLError, ValueError, LookupError, OverflowError) as error:
        raise InputError(place, f"not valid YAML ({error})", "Correct it.") from error
    if len(documents) > 1:
        raise InputError(place, "it holds several documents", "Remove the '---' between them.")
    return documents[0] if documents else None
