"""Compile kernels with numba, and keep the machine code between runs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_SETTINGS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Kernel) -> Kernel:
    """numba caches beside the source, else in the user's cache folder; failing both, not at all."""
    return _cached(function, Path(__file__).parent)


def standalone(function: Kernel) -> Kernel:
    """A kernel that makes no array and calls none outside its folder. It counts no references."""
    return _cached(function, _nrt=False)


def inlined(function: Kernel) -> Kernel:
    """A part of `standalone` kernels, which Python never calls."""
    settings = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Kernel, numba.njit(**_SETTINGS, **settings)(function))


def _cached(function: Kernel, *callees: Path, **settings: Any) -> Kernel:
    # numba would not notice a change to a callee in another file, so the cache's name covers them.
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += "_" + _source_digest(folder, *callees)
    try:
        return cast(Kernel, numba.njit(cache=True, **_SETTINGS, **settings)(function))
    except RuntimeError:  # no folder can be written
        return cast(Kernel, numba.njit(**_SETTINGS, **settings)(function))


@cache
def _source_digest(*folders: Path) -> str:
    texts = [path.read_bytes() for path in sorted({p for f in folders for p in f.glob("*.py")})]
    marks = (b"@compiled", b"@standalone", b"@inlined", b"np.dtype(")
    kernels = [text for text in texts if any(mark in text for mark in marks)]
    return hashlib.sha256(b"".join(kernels)).hexdigest()[:10]
