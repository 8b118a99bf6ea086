"""Messages between a forked worker and its coordinator. Neither end waits unless it asks to.

multiprocessing's pipes would do, but importing them takes longer than many whole searches.
"""

import marshal
import os
import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection
    from typing import Any

_LENGTH_BYTES = 8
_READ_BYTES = 1 << 16


class Channel:
    def __init__(self, incoming: int, outgoing: int) -> None:
        self.incoming, self.outgoing = incoming, outgoing
        os.set_blocking(incoming, False)
        os.set_blocking(outgoing, False)
        self._received = bytearray()
        self.unsent = bytearray()
        # Set once the other end is gone, and all that it sent has been received.
        self.has_ended = False

    def send(self, message: "Any") -> None:
        body = marshal.dumps(message)
        self.unsent += len(body).to_bytes(_LENGTH_BYTES) + body
        self.push()

    def push(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: os.write(self.outgoing, self.unsent)]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.unsent.clear()

    def flush(self) -> None:
        """Waits until all is sent."""
        while self.unsent:
            poll = select.poll()
            poll.register(self.outgoing, select.POLLOUT)
            poll.poll()
            self.push()

    def receive(self) -> list["Any"]:
        """Some of the whole messages that have come."""
        try:
            piece = os.read(self.incoming, _READ_BYTES)
        except BlockingIOError:
            return []
        self.has_ended = not piece
        self._received += piece
        messages, received = [], self._received
        while len(received) >= (end := _LENGTH_BYTES + int.from_bytes(received[:_LENGTH_BYTES])):
            messages.append(marshal.loads(received[_LENGTH_BYTES:end]))
            del received[:end]
        return messages

    def close(self) -> None:
        os.close(self.incoming)
        os.close(self.outgoing)


def channel_pair() -> tuple[Channel, Channel]:
    up = os.pipe()
    try:
        down = os.pipe()
    except OSError:
        os.close(up[0])
        os.close(up[1])
        raise
    return Channel(up[0], down[1]), Channel(down[0], up[1])


def ready(channels: "Collection[Channel]", seconds: float) -> list[Channel]:
    """Those with something to receive, waiting at most that long for one. Meanwhile it sends what it can."""
    poll = select.poll()
    for channel in channels:
        channel.push()
        poll.register(channel.incoming, select.POLLIN)
        if channel.unsent:
            poll.register(channel.outgoing, select.POLLOUT)
    active = {descriptor for descriptor, _ in poll.poll(1000 * seconds)}
    return [channel for channel in channels if channel.incoming in active]
