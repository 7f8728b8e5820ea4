"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable
from importlib.resources import files
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached between runs."""
    # Numba notices edits to the function's own file only, but names its cache after the function.
    function.__qualname__ += f"_{_source_digest(function.__module__)}"
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = njit(function, cache=True, **options)
        when = "This happens once."
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        compiled = njit(function, **options)
        when = "With no cache to write to, every run does so: set NUMBA_CACHE_DIR to a folder."
    event.register("numba:compile", _Announcer(compiled, when))
    return cast(Function, compiled)


def bare_kernel(function: Function) -> Function:
    """Compile a kernel that, like a subroutine, makes no array and counts no references."""
    return kernel(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call. It can neither make an array nor return one.

    In exchange no references are counted, which for a small block takes longer than its mixing.
    """
    compiled = njit(
        function, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False
    )
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Make a function part of each caller, so that it may return arrays."""
    return cast(Function, njit(function, inline="always"))


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says why nothing seems to happen. Unless logging is set up, that goes to standard error."""

    def __init__(self, dispatcher: Any, when: str) -> None:
        self._dispatcher, self._when = dispatcher, when

    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"] is self._dispatcher:
            logging.getLogger("qiskit_qaoa_params").warning(
                "Compiling the simulator's kernel %r for this machine. %s",
                self._dispatcher.__name__,
                self._when,
            )

    def on_end(self, happening: Any) -> None:
        pass


def _source_digest(module: str) -> str:
    """Covers the shared kernels, and the folder of a module that is not among them."""
    package = files("qiskit_qaoa_params.simulation.statevector")
    sources = [package / name for name in ("layers.py", "tiling.py", "workspace.py")]
    sources += (package / "kernels").iterdir()
    if (folder := module.rpartition(".")[0]).endswith("trajectories"):
        sources += files(folder).iterdir()
    texts = sorted(source.read_bytes() for source in sources if source.name.endswith(".py"))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:12]
