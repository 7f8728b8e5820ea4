"""A file being read. It knows the line at hand, so that no reader has to name file or line."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from qiskit_qaoa_params.errors import InputError, TooLargeError, excerpt, warn
from qiskit_qaoa_params.formats.text import files
from qiskit_qaoa_params.formats.text.decoding import decode
from qiskit_qaoa_params.formats.text.limits import MAX_LINE_BYTES, MAX_LINES
from qiskit_qaoa_params.problems.checks import check_limits


@dataclass
class Source:
    """The text of a file, and the place in it that errors and warnings refer to.

    Attributes:
        name: The file, as messages name it.
        suffix: The suffix in lower case, without that of the compression.
        data: The text, as UTF-8 with line feeds.
        encoding_is_guessed: Whether characters beyond ASCII may have come out wrong.
        line: The line at hand, or ``None`` for the file as a whole. :meth:`lines` moves it, and
            a reader sets it to point back at an earlier line.
        doubts: Each warning so far, with the place where it first applied.
    """

    name: str
    suffix: str
    data: bytes = b""
    encoding_is_guessed: bool = False
    line: int | None = None
    doubts: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        """The file and the line at hand, as ``file:line``."""
        return self.name if self.line is None else f"{self.name}:{self.line}"

    def lines(self) -> Iterator[str]:
        """Yield the lines that are not blank, from the first, without their line feeds."""
        if self.data.count(b"\n") > MAX_LINES:
            raise TooLargeError(f"the file is past the limit of {MAX_LINES:,} lines")
        for number, line in enumerate(io.BytesIO(self.data), 1):
            if not line.isspace():
                self.line = number
                if len(line) > MAX_LINE_BYTES:
                    raise TooLargeError(f"the line is past the limit of {MAX_LINE_BYTES >> 20} MiB")
                yield line.decode().rstrip()
        self.line = None

    def check_count_of(self, *marks: bytes) -> None:
        """Refuse too many terms at once, by counting bytes of which each stands for one."""
        line, self.line = self.line, None
        check_limits(0, sum(map(self.data.count, marks)))
        self.line = line

    def point_at(self, offset: int) -> None:
        """Make the line that holds this byte the line at hand."""
        self.line = self.data.count(b"\n", 0, offset) + 1

    def warn(self, message: str) -> None:
        """Warn of the line at hand, once a message, and only if the whole file can be read."""
        self.doubts.setdefault(message, self.place)


@contextmanager
def open_source(path: files.FilePath) -> Iterator[Source]:
    """Load a file, and put its name and the line at hand before each error of the block."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is named by a string or a path, not {excerpt(path)}")
    name = "<stdin>" if path == files.STANDARD_STREAM else files.display_name(path)
    source = Source(name, files.format_suffix(path))
    try:
        source.data, source.encoding_is_guessed = decode(files.read_bytes(path))
        yield source
    except InputError as error:
        raise type(error)(f"{source.place}: {error}") from None
    except MemoryError:
        raise TooLargeError(f"{name}: there is not enough memory to read it") from None
    for message, place in source.doubts.items():
        warn(f"{place}: {message}")
