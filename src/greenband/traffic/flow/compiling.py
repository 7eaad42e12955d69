"""Compile kernels with numba, and keep the machine code between runs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel) -> Kernel:
    """numba caches beside the source, else in the user's cache folder; failing both, not at all."""
    # numba would not notice a change to a callee in another file, so the cache's name covers them.
    function.__qualname__ += "_" + _source_digest(Path(function.__code__.co_filename).parent)
    settings = {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Kernel, numba.njit(cache=True, **settings)(function))
    except RuntimeError:  # no folder can be written
        return cast(Kernel, numba.njit(**settings)(function))


@cache
def _source_digest(folder: Path) -> str:
    sources = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    texts = [path.read_bytes() for path in sources]
    kernels = [text for text in texts if b"@compiled" in text or b"np.dtype(" in text]
    return hashlib.sha256(b"".join(kernels)).hexdigest()[:10]
