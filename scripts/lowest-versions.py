"""Print each dependency's lower bound beside the version installed: see `make lowest`.

On the oldest Python that greenband supports, a bound that could not be installed is an error,
since no test can then vouch for it. Later Pythons have no wheels of some old versions.
"""

import platform
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
print("Python", platform.python_version())
untested = []
for requirement in map(Requirement, project["dependencies"]):
    (bound,) = (Version(part.version) for part in requirement.specifier if part.operator == ">=")
    installed = Version(version(requirement.name))
    print(f"  {requirement.name:14} >= {bound!s:8} {installed}")
    if installed != bound:
        untested.append(requirement.name)
if untested and project["requires-python"] == ">={}.{}".format(*sys.version_info):
    sys.exit(f"Raise the bounds of {', '.join(untested)} to the versions that were installed.")
