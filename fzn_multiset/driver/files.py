"""Writing a file so that a reader sees all of it or none, and the system's errors in the user's words."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fzn_multiset.errors import InputError


def describe(error: Exception) -> str:
    """Without Python's `[Errno 2]`."""
    if not isinstance(error, OSError) or not error.strerror:
        return str(error).strip()
    cause = error.strerror[0].lower() + error.strerror[1:]
    if isinstance(error.filename, str | bytes | os.PathLike):
        name = os.fsdecode(error.filename)
        folder = os.path.dirname(name)
        if isinstance(error, FileNotFoundError) and folder and not os.path.exists(folder):
            cause = f"there is no folder {folder}"
        return f"{name}: {cause}"
    return cause


@contextmanager
def naming(path: Path, action: str = "") -> Iterator[None]:
    """Reports a failure to read or write as a fault of `path`."""
    try:
        yield
    except OSError as error:
        # Creating a folder where a file is gives "File exists", which would mislead.
        cause = "Not a directory" if isinstance(error, FileExistsError) else error.strerror or str(error)
        raise InputError(f"cannot {action}: {cause}" if action else cause, str(path)) from None


def write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("w", encoding="utf-8", errors="surrogateescape", newline="") as file:
            if path.is_file():
                shutil.copymode(path, draft)
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
