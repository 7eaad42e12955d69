"""Read YAML as people type it."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from greenband.errors import InputError
from greenband.inputs.limits import MAX_YAML_BYTES
from greenband.inputs.text_file import read_text

_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads `010` as 8, `1:30` as 90 and `NO` as false. Here they stay text."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [pair for pair in resolvers if pair[0] in (f"{_TAG}null", f"{_TAG}merge")]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' appears twice"
                    raise yaml.MarkedYAMLError(None, None, problem, key.start_mark, "Keep one.")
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
    text = read_text(path, MAX_YAML_BYTES).content.replace("\t", "  ")
    try:
        documents = [found for found in yaml.load_all(text, _Loader) if found is not None]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"{path}, line {mark.line + 1}, column {mark.column + 1}" if mark else str(path)
        remedy = "Check the indentation and brackets there, and quote text that holds ': ' or '#'."
        raise InputError(
            place, f"not valid YAML ({error.problem})", error.note or remedy
        ) from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(str(path), f"not valid YAML ({error})", "Correct it.") from error
    if len(documents) > 1:
        raise InputError(str(path), "it holds several documents", "Remove the '---' between them.")
    content = documents[0] if documents else {}
    if not isinstance(content, dict):
        problem = "this is not a list of keys and values"
        raise InputError(str(path), problem, "Write one 'key: value' a line, with the space.")
    return {str(key): value for key, value in content.items()}
