"""The results file: JSON lines, only ever appended to."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import filelock

from fzn_multiset.batch.early import mend
from fzn_multiset.batch.record import Key, Record
from fzn_multiset.driver.encoding import as_utf8, read_utf8
from fzn_multiset.driver.files import naming, write_atomically
from fzn_multiset.errors import InputError

_LINE_START = b'{"format"'
_WRITING = "write the results"


def read_results(path: Path) -> tuple[dict[Key, Record], bool]:
    """The latest record of each run, and whether a half-written last line was left out."""
    content = read_utf8(path)
    whole = _whole_lines(content)
    return _parse(whole, path), len(whole) < len(content)


def holds_results(path: Path) -> bool:
    return os.path.isfile(path) and read_utf8(path).lstrip().startswith(_LINE_START)


@contextmanager
def appending(path: Path) -> Iterator[tuple[dict[Key, Record], Callable[[Record], None]]]:
    """The latest records so far, and a function that adds one durably. Keeps other batches out meanwhile."""
    real = Path(os.path.realpath(path))
    if os.path.exists(real) and not os.path.isfile(real):
        raise InputError("--out must name an ordinary file", str(path))
    with ExitStack() as held:
        with naming(path, _WRITING):
            real.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(_lock(real, path))
            stored = real.read_bytes() if real.exists() else b""
            whole = _whole_lines(as_utf8(stored))
            records = _parse(whole, path)
            if whole != stored:
                write_atomically(real, whole.decode())
            # With a buffer, a write that failed would be tried again on closing.
            file = held.enter_context(real.open("ab", buffering=0))

        def append(record: Record) -> None:
            line = record.to_line().encode()
            with naming(path, _WRITING):
                while line:
                    line = line[file.write(line) :]
                os.fsync(file.fileno())
            records[record.key] = record

        yield records, append


def _lock(real: Path, path: Path) -> AbstractContextManager[object]:
    try:
        return filelock.FileLock(real.with_name(f".{real.name}.lock")).acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            "another batch is writing to this file; wait, or use another --out", str(path)
        ) from None


def _whole_lines(content: bytes) -> bytes:
    """Drops a last line that a killed batch left unfinished. Any other text stays, to be reported."""
    end = content.rfind(b"\n") + 1
    # After a power cut, a file can end in zeros.
    last = content[end:].rstrip(b"\0")
    if _LINE_START.startswith(last[: len(_LINE_START)]):
        try:
            # Unlike `loads`, this accepts a whole record with more after it, which must not be dropped.
            json.JSONDecoder().raw_decode(last.decode())
        except ValueError:
            return content[:end]
    return content[:end] + last + b"\n"


def _parse(content: bytes, path: Path) -> dict[Key, Record]:
    records = {}
    for number, line in enumerate(content.splitlines(), 1):
        if not line.strip():
            continue
        try:
            record = Record.from_json(json.loads(line.decode()))
        except UnicodeDecodeError:
            raise InputError("this is not UTF-8 text, as a results file is", str(path), number) from None
        except json.JSONDecodeError as error:
            cause = f"not a line of a results file ({error.msg}); mend or delete it, or name another file"
            raise InputError(cause, str(path), number, error.colno) from None
        except ValueError as error:
            raise InputError(str(error), str(path), number) from None
        mend(record)
        records[record.key] = record
    return records
