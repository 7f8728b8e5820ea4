"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from importlib.resources import files
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached between runs."""
    # Numba notices edits to the function's own file only, but names its cache after the function.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        compiled = njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        compiled = njit(function, nogil=True, error_model="numpy")
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    compiled = njit(function, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, compiled)


def _source_digest() -> str:
    package = files("qiskit_qaoa_params.simulation")
    sources = [package / "layers.py", package / "tiling.py", *(package / "kernels").iterdir()]
    texts = sorted(source.read_bytes() for source in sources if source.name.endswith(".py"))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:12]
