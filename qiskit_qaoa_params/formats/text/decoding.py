"""Text in any usual encoding, with any line ends, as UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re

from qiskit_qaoa_params.errors import InputError
from qiskit_qaoa_params.formats.text.files import CHUNK_BYTES

LEGACY_ENCODING = "Windows-1252"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16. Text without a
# mark shows its encoding by the zero bytes of its first two characters.
_WIDE_ENCODINGS = {
    "UTF-32-LE": rb"\xff\xfe\0\0|([^\0]\0\0\0){2}",
    "UTF-32-BE": rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}",
    "UTF-16-LE": rb"\xff\xfe|([^\0]\0){2}",
    "UTF-16-BE": rb"\xfe\xff|(\0[^\0]){2}",
}
_BINARY_BYTES = bytes([*range(0x07), *range(0x0E, 0x1A)])
_DOS_END_OF_FILE = b"\x1a"
# Only the bytes that are not UTF-8 fall back, so one stray byte garbles no other name.
_ESCAPED_BYTES = {
    0xDC00 + byte: bytes([byte]).decode(LEGACY_ENCODING, "replace") for byte in range(0x80, 0x100)
}
_CODE_FENCE = re.compile(rb"^```\w*+[ \t]*+$", re.MULTILINE)
_ODD_SPACE = re.compile(
    r'(?P<quoted>"(?:[^"\\\n]++|\\.)*+"?)|(?P<invisible>[\u200b\u2060])|[^\S\x00-\x7f]'
)


def decode(data: bytes) -> tuple[bytes, bool]:
    """Return the text as UTF-8, and whether its encoding had to be guessed.

    The result stays in bytes because one wide character makes a ``str`` four times as large.
    """
    wide = next((name for name, start in _WIDE_ENCODINGS.items() if re.match(start, data)), None)
    guessed = False
    if wide or not data.isascii():
        try:
            data = _transcode(data, wide or "UTF-8", errors="strict")
        except UnicodeError:
            if wide:
                raise InputError(f"this is binary data, or damaged {wide} text") from None
            data = _transcode(data, "UTF-8", errors="surrogateescape")
            guessed = True
    if any(byte in data for byte in _BINARY_BYTES):
        raise InputError("this is binary data, not text")
    # Files that were joined keep their byte-order marks in the middle.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(_DOS_END_OF_FILE)
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"```" in data:  # Text that was copied from Markdown.
        data = _CODE_FENCE.sub(b"", data, count=2)
    return data, guessed


def plain_spaces(data: bytes) -> bytes:
    """Return text whose spaces, outside quotes, are ASCII. Web pages and editors put in others."""
    if data.isascii():
        return data
    text = data.decode(errors="ignore")  # The head of a file may end within a character.
    return _ODD_SPACE.sub(lambda m: m["quoted"] or ("" if m["invisible"] else " "), text).encode()


def _transcode(data: bytes, encoding: str, errors: str) -> bytes:
    chunks = (data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES))
    texts = codecs.iterdecode(chunks, encoding, errors)
    if errors != "strict":
        texts = (text.translate(_ESCAPED_BYTES) for text in texts)
    return b"".join(text.encode() for text in texts)
