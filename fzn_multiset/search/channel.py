"""Messages between a forked worker and its coordinator.

multiprocessing's pipes would do, but importing them takes longer than many whole searches.
"""

import marshal
import os
import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

_LENGTH_BYTES = 8


class Channel:
    """Raises EOFError or BrokenPipeError once the other end is gone."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self.incoming = incoming
        self._outgoing = outgoing

    def send(self, message: "Any") -> None:
        body = marshal.dumps(message)
        rest = memoryview(len(body).to_bytes(_LENGTH_BYTES) + body)
        while rest:
            rest = rest[os.write(self._outgoing, rest) :]

    def receive(self) -> "Any":
        return marshal.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES))))

    def close(self) -> None:
        os.close(self.incoming)
        os.close(self._outgoing)

    def _read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size:
            piece = os.read(self.incoming, size - len(data))
            if not piece:
                raise EOFError
            data += piece
        return data


def channel_pair() -> tuple[Channel, Channel]:
    up, down = os.pipe(), os.pipe()
    return Channel(up[0], down[1]), Channel(down[0], up[1])


def ready(channels: "Iterable[Channel]", seconds: float) -> list[Channel]:
    """Those with something to receive, waiting at most that long for one."""
    by_descriptor = {channel.incoming: channel for channel in channels}
    poll = select.poll()
    for descriptor in by_descriptor:
        poll.register(descriptor, select.POLLIN)
    return [by_descriptor[descriptor] for descriptor, _ in poll.poll(1000 * seconds)]
