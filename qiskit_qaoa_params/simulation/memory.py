"""How much memory there is, and the refusal of work that needs more."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from qiskit_qaoa_params.errors import TooLargeError

AMPLITUDE_BYTES = 16

# Asking the system takes longer than simulating a problem this small.
_BYTES_PER_BIT, _BYTES_PER_SHOT = 8, 64
_ALWAYS_FITS = 1 << 22
_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")
# By controller, for cgroups v2 and v1: the limit, the usage, and the part of it that is cache.
_CGROUP_NAMES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def check_fits(
    num_qubits: int, bytes_each: int = AMPLITUDE_BYTES + 1, what: str = "simulating"
) -> None:
    """Refuse work that needs more memory than this process can still get.

    Args:
        num_qubits: Any number, however absurd.
        bytes_each: The need for each of the ``2^num_qubits`` amplitudes. The default is that of
            energies with small integer costs.
        what: The work, as it reads before "30 qubits".

    Raises:
        TooLargeError: It does not fit. The message names the need and what is available.
    """
    needed = bytes_each << min(num_qubits, 64)
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise TooLargeError(
            f"{what} {num_qubits:,} qubits needs {_readable(math.log2(bytes_each) + num_qubits)} "
            f"of memory, but {_readable(math.log2(max(available, 1)))} is available, enough for "
            f"{max((available // bytes_each).bit_length() - 1, 0)} qubits"
        )


def has_bytes(needed: float) -> bool:
    """Tell whether this process can still get so much memory."""
    return needed <= _ALWAYS_FITS or needed <= available_bytes()


def check_shots_fit(shots: int, num_qubits: int) -> None:
    """Refuse more shots than there is memory to hold, score and count."""
    if not has_bytes(shots * (each := _BYTES_PER_BIT * num_qubits + _BYTES_PER_SHOT)):
        raise TooLargeError(
            f"{shots:,} shots of {num_qubits:,} qubits need {_readable(math.log2(shots * each))} "
            f"of memory; about {float(f'{0.8 * available_bytes() / each:.2g}'):,.0f} would fit"
        )


def available_bytes() -> int:
    """Return the least that the machine, the cgroups and the address-space limit leave."""
    return min([psutil.virtual_memory().available, *_cgroup_room(), *_address_space_room()])


def _cgroup_room() -> Iterator[int]:
    """Containers and batch schedulers may set a limit on our group or on any above it."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controller, path = line.split(":", 2)
            if controller in _CGROUP_NAMES:
                group = Path(path.lstrip("/"))
                for folder in (group, *group.parents):
                    # A missing file or the limit "max" means that there is no limit.
                    with suppress(OSError, ValueError):
                        yield _room(_CGROUP_ROOT / controller / folder, *_CGROUP_NAMES[controller])


def _room(group: Path, limit: str, usage: str, cache: str) -> int:
    room = int((group / limit).read_text()) - int((group / usage).read_text())
    statistics = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
    return room + int(statistics.get(cache, 0))


def _address_space_room() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit - psutil.Process().memory_info().vms


def _readable(log2_bytes: float) -> str:
    """Take the logarithm of the size, because the size itself may overflow a float."""
    unit = int(log2_bytes // 10)
    if unit < len(_UNITS):
        return f"{2 ** (log2_bytes % 10):.1f} {_UNITS[unit]}"
    return f"about 10^{round(log2_bytes * math.log10(2)):,} bytes"
