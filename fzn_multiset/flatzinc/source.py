"""A file or a string as short pieces of text with Unix line ends, however it was saved.

The compiled scanner returns here for each piece, which is when Python runs its signal handlers.
"""

import codecs
import io
import os
import sys

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc import MAX_INPUT_SIZE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import BinaryIO

    Pieces = Generator[str, None, None]

PIECE_SIZE = 1 << 16
_TOO_LARGE = f"the input is larger than the limit of {MAX_INPUT_SIZE:,} bytes"
_COMPRESSED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def pieces_of_text(text: str, source: str) -> "Pieces":
    if len(text) > MAX_INPUT_SIZE:
        raise InputError(_TOO_LARGE, source)
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for start in range(0, len(text), PIECE_SIZE):
        yield line_ends.decode(text[start : start + PIECE_SIZE])
    yield line_ends.decode("", final=True)


def pieces_of_file(path: str, source: str) -> "Pieces":
    try:
        if path != "-":
            with open(path, "rb") as file:
                if os.fstat(file.fileno()).st_size > MAX_INPUT_SIZE:
                    raise InputError(_TOO_LARGE, source)
                yield from _decode(file, source)
        elif sys.stdin is None:
            raise InputError("standard input is closed", source)
        else:
            yield from _decode(sys.stdin.buffer, source)
    except OSError as error:
        # One without a number, such as a TimeoutError, comes from a signal handler.
        if error.errno is None:
            raise
        raise InputError(f"cannot read the file: {error.strerror}", source) from None


def _decode(file: "BinaryIO", source: str) -> "Pieces":
    data = file.read(PIECE_SIZE) or b""  # None from a non-blocking stream with nothing in it
    if data.startswith(_COMPRESSED):
        raise InputError("the file is compressed; unpack it first", source)
    # Bytes of a legacy code page become U+FFFD, which only comments and strings may hold.
    characters = codecs.getincrementaldecoder(encoding_of(data))("replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    size = 0
    while data:
        size += len(data)
        if size > MAX_INPUT_SIZE:
            raise InputError(_TOO_LARGE, source)
        yield decoder.decode(data)
        # A short read was the end; a terminal would wait for more if asked again.
        data = file.read(PIECE_SIZE) if len(data) == PIECE_SIZE else b""
    yield decoder.decode(b"", final=True)


def encoding_of(start: bytes) -> str:
    """By the byte-order mark, or else by the zero bytes of the first character, which is ASCII."""
    if start.startswith(codecs.BOM_UTF32_LE) or start[1:4] == b"\0\0\0":
        return "utf-32-le"
    if start.startswith(b"\0\0"):
        return "utf-32-be"
    if start.startswith(codecs.BOM_UTF16_LE) or start[1:2] == b"\0":
        return "utf-16-le"
    if start.startswith((codecs.BOM_UTF16_BE, b"\0")):
        return "utf-16-be"
    return "utf-8"


def is_from_minizinc(path: str) -> bool:
    """Whether this is the temporary file that MiniZinc gives a solver: on Windows, tmp1A2B.tmp.fzn."""
    name = path.replace("\\", "/").rpartition("/")[2]
    return name.startswith("mznfile") or (name.startswith("tmp") and ".tmp." in name)
