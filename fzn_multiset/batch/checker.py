"""What a solution checker said, from the messages that MiniZinc prints before each solution."""

import re
from collections.abc import Iterator, Sequence

from fzn_multiset.batch.record import Record
from fzn_multiset.driver.stream import Message

_LONGEST_REPORT = 2000


def note_verdict(messages: Sequence[Message], record: Record) -> None:
    """Takes what was said of one solution. A rejection stands, whatever is said of later ones."""
    if record.checker == "incorrect":
        return
    said = list(_flattened(messages))
    text = "\n".join(filter(None, map(_text, said)))
    # MiniZinc's handbook asks a checker for one of these two words; some assert or constrain instead.
    if re.search(r"\bINCORRECT\b", text) or any(map(_refuses, said)):
        record.checker = "incorrect"
    else:
        record.checker = "correct" if re.search(r"^\W*CORRECT\b", text, re.MULTILINE) else "unknown"
    record.checker_output = text[:_LONGEST_REPORT] or None


def _flattened(messages: Sequence[Message]) -> Iterator[Message]:
    """MiniZinc 2.6 prints a checker's messages as its own; later versions wrap them in one."""
    for message in messages:
        yield from message.get("messages", [message])


def _refuses(message: Message) -> bool:
    return message.get("status") == "UNSATISFIABLE" or message.get("what") == "assertion failed"


def _text(message: Message) -> str:
    if message.get("status") == "UNSATISFIABLE":
        return "the checker's constraints do not hold"
    sections = message.get("output", {})
    said = sections.get("raw", sections.get("default")) or message.get("message", "")
    return ": ".join(filter(None, (message.get("what"), str(said).strip())))
