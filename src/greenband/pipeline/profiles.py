"""The bundled Snakemake profiles, with the user's own options laid over them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from greenband.errors import InputError
from greenband.inputs.yaml_file import read_yaml
from greenband.locations import bundled_root

# Given one of these, Snakemake drops all of the profile's entries under that key.
_LISTS = ("set-resources", "default-resources", "groups", "group-components")


def uses_profile(options: Sequence[str]) -> bool:
    named = any(option.partition("=")[0] == "--profile" for option in options)
    return named or "SNAKEMAKE_PROFILE" in os.environ


def runs_locally(options: Sequence[str]) -> bool:
    """False wherever an executor may be named. Snakemake takes a prefix of a flag for the flag."""
    flags = [option.partition("=")[0] for option in options]
    named = any(flag.startswith(("-e", "--exe", "--prof", "--workflow-prof")) for flag in flags)
    return not (named or uses_profile(options))


def with_bundled_profiles(options: Sequence[str]) -> list[str]:
    """`--profile slurm` finds the bundled profile wherever greenband is installed."""
    words = [word for option in options for word in _apart(option)]
    settings: dict[str, Any] = {}
    for index, name in enumerate(words[1:], start=1):
        bundled = bundled_root() / "workflow" / "profiles" / name
        if words[index - 1] == "--profile" and not Path(name).exists() and bundled.is_dir():
            words[index] = str(bundled)
            settings = read_yaml(bundled / "config.yaml")
    if settings and not any(word.partition("=")[0] in ("--executor", "-e") for word in words):
        _require_executor(settings["executor"])
    kept = {f"--{key}": list(_entries(settings[key])) for key in _LISTS if key in settings}
    return [entry for word in words for entry in (word, *kept.get(word, ()))]


def _apart(option: str) -> list[str]:
    flag, equals, value = option.partition("=")
    known = flag in (f"--{key}" for key in (*_LISTS, "profile"))
    return [flag, value] if known and equals else [option]


def _entries(setting: Mapping[str, Any] | list[str]) -> Iterator[str]:
    """As a command line gives them. Of two for the same thing, the later counts."""
    if isinstance(setting, list):
        yield from setting
        return
    for key, value in setting.items():
        if isinstance(value, Mapping):
            yield from (f"{key}:{entry}" for entry in _entries(value))
        else:
            yield f"{key}={value}"


def _require_executor(name: str) -> None:
    if find_spec(f"snakemake_executor_plugin_{name}") is None:
        remedy = f"Install greenband with its '{name}' extra: see docs/cluster.md."
        raise InputError(f"--profile {name}", "Snakemake's executor is not installed", remedy)
