"""A hash of the code behind a stage. Snakemake cannot see it, so it goes in the rule's params."""

import ast
import re
from collections.abc import Iterator, Mapping
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.util import find_spec, resolve_name
from os.path import isfile
from pathlib import Path

# Libraries whose version can change a result, by the name under which they are imported.
_LIBRARIES = {
    **{name: name for name in ("highspy", "libsumo", "numba", "numpy", "pulp", "scipy")},
    "sumo": "eclipse-sumo",
}
_PLAIN_IMPORT = re.compile(
    rb"^ *((?:from [\w.]+ )?import (?:\([\w\s,]*\)|[\w., ]+)) *(?:#.*)?$", re.MULTILINE
)
_WORD_IMPORT = re.compile(rb"import(?<!\wimport)\b")
_FACADE = "greenband"  # every module is under it, and its API reaches every module


def code_hash(*modules: str, schemes: Mapping[str, str] | None = None) -> str:
    """Covers the modules, all they import from their own packages, and numerical libraries.

    `schemes` gives each scheme's module, so that `make_plan(corridor, "name")` is followed too.
    """
    packages = {"greenband"} | {module.partition(".")[0] for module in modules}
    parts: dict[str, bytes] = {}
    waiting, seen = list(modules), {_FACADE}
    while waiting:
        module = waiting.pop()
        package = module.partition(".")[0]
        if module in seen:
            continue
        seen.add(module)
        if package in _LIBRARIES:
            parts[package] = _library_version(package).encode()
        elif package in packages and (source := _source_file(module)):
            parts[module] = source.read_bytes()
            waiting += [*_imports(module, source, schemes or {}), module.rpartition(".")[0]]
    return digest(*(parts[name] for name in sorted(parts)))


def digest(*parts: bytes) -> str:
    return sha256(b"".join(sha256(part).digest() for part in parts)).hexdigest()[:24]


@cache
def _library_version(package: str) -> str:
    return version(_LIBRARIES[package])


def _source_file(module: str) -> Path | None:
    """Found without importing anything. None for a name that is not a module."""
    package, *inner = module.split(".")
    spec = find_spec(package)
    if spec is None:
        return None
    if not inner:
        return Path(spec.origin) if spec.origin and spec.origin.endswith(".py") else None
    # Most names are not modules, and pathlib is several times as slow to tell.
    stems = ["/".join((folder, *inner)) for folder in spec.submodule_search_locations or ()]
    candidates = (stem + end for stem in stems for end in ("/__init__.py", ".py"))
    return next(map(Path, filter(isfile, candidates)), None)


def _imports(module: str, source: Path, schemes: Mapping[str, str]) -> Iterator[str]:
    package = module if source.name == "__init__.py" else module.rpartition(".")[0]
    for node in _nodes(source.read_bytes()):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
        elif getattr(node.func, "id", getattr(node.func, "attr", "")) == "make_plan":
            names = (str(arg.value) for arg in node.args if isinstance(arg, ast.Constant))
            yield from (schemes[name] for name in names if name in schemes)


@cache
def _nodes(source: bytes) -> list[ast.Import | ast.ImportFrom | ast.Call]:
    if b"make_plan" in source:
        nodes = ast.walk(ast.parse(source))
    else:
        nodes = _statements(_imports_alone(source) or ast.parse(source))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.Call)]


def _imports_alone(source: bytes) -> ast.Module | None:
    """Many times as fast as parsing all. None unless each "import" is in a plain statement."""
    statements = _PLAIN_IMPORT.findall(source)
    if len(statements) != len(_WORD_IMPORT.findall(source)) or b"\\\n" in source:
        return None
    try:
        return ast.parse(b"\n".join(statements))
    except SyntaxError:  # a line of prose
        return None


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """No expression holds an import, and most nodes are expressions."""
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, part, ()):
            yield child
            yield from _statements(child)
