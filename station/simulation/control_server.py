"""The simulated camera's control port: a pseudo-terminal, or TCP or UDP on loopback."""

import errno
import os
import selectors
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from station.simulation.head import SimulatedHead
from station.simulation.wires import BareFraming, SonyFraming

Transport = Literal["serial", "tcp", "udp", "visca-ip"]

LOOPBACK = "127.0.0.1"

_TICK_S = 0.01
_SPLIT_GAP_S = 0.002


class ControlServer:
    """Serves in the background until closed. Hold `lock` to touch the head meanwhile.

    `link` names a pseudo-terminal, as udev names a USB adapter, so that it can vanish and return.
    With `reply_port`, VISCA over IP answers to that port of the sender, as Sony's cameras do.
    """

    def __init__(
        self,
        head: SimulatedHead,
        transport: Transport,
        *,
        port: int = 0,
        link: Path | None = None,
        reply_port: int | None = None,
    ) -> None:
        self.lock = threading.RLock()
        self._head, self._transport, self._port = head, transport, port
        self._link, self._reply_port = link, reply_port
        self._selector = selectors.DefaultSelector()
        self._terminal: Any = None
        self._closing = threading.Event()
        try:
            self._plug()
        except BaseException:
            self._selector.close()
            raise
        self._thread = threading.Thread(target=self._serve, name="camera control", daemon=True)
        self._thread.start()

    @property
    def address(self) -> str:
        if self._transport == "serial":
            return f"serial://{self._link}"
        return f"{self._transport}://{LOOPBACK}:{self._port}"

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._unplug()
        self._selector.close()

    def _serve(self) -> None:
        while not self._closing.is_set():
            ready = self._selector.select(_TICK_S)
            with self.lock:
                for key, _ in ready:
                    with suppress(OSError):
                        key.data()
                self._head.advance()
                if self._head.plugged != bool(self._selector.get_map()):
                    # Something else may have the port for a moment; the next tick tries again.
                    with suppress(OSError):
                        (self._plug if self._head.plugged else self._unplug)()

    def _plug(self) -> None:
        if self._transport == "serial":
            self._open_terminal()
        elif self._transport == "tcp":
            listener = socket.create_server((LOOPBACK, self._port))
            self._port = listener.getsockname()[1]
            self._watch(listener, lambda: self._accept(listener))
        else:
            self._open_datagrams()

    def _unplug(self) -> None:
        for key in list(self._selector.get_map().values()):
            self._drop(key.fileobj)
        if self._terminal and self._link:
            self._terminal.close()
            self._link.unlink(missing_ok=True)

    def _open_terminal(self) -> None:
        import tty

        assert self._link
        if self._link.exists():
            raise FileExistsError(errno.EEXIST, "it exists; choose another name", str(self._link))
        self._link.unlink(missing_ok=True)  # a dead link that a killed simulator left
        ours, theirs = (os.fdopen(end, "r+b", buffering=0) for end in os.openpty())
        # Holding their end too keeps the terminal alive between controllers.
        self._terminal = theirs
        tty.setraw(theirs.fileno())
        os.set_blocking(ours.fileno(), False)
        self._link.symlink_to(os.ttyname(theirs.fileno()))
        framing = BareFraming(self._head, self._sender(ours.write))
        self._watch(ours, lambda: framing.feed(ours.read(256) or b""))

    def _accept(self, listener: socket.socket) -> None:
        connection = listener.accept()[0]
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        framing = BareFraming(self._head, self._sender(connection.send))

        def read() -> None:
            data = b""
            with suppress(ConnectionError):
                data = connection.recv(256)
            if data:
                framing.feed(data)
            else:
                self._drop(connection)

        self._watch(connection, read)

    def _open_datagrams(self) -> None:
        server = socket.socket(type=socket.SOCK_DGRAM)
        try:
            server.bind((LOOPBACK, self._port))
        except OSError:
            server.close()
            raise
        self._port = server.getsockname()[1]
        sony = SonyFraming(self._head)

        def read() -> None:
            datagram, (host, port) = server.recvfrom(256)
            peer = (host, self._reply_port or port)
            send = self._sender(lambda data: server.sendto(data, peer))
            if self._transport == "visca-ip":
                sony.feed(datagram, send)
            else:
                BareFraming(self._head, send).feed(datagram)

        self._watch(server, read)

    @staticmethod
    def _sender(write: Callable[[bytes], object]) -> Callable[[bytes], None]:
        def send(data: bytes) -> None:
            # The controller may have gone, or the file been closed, before a completion.
            with suppress(OSError, ValueError):
                write(data)
            if not data.endswith(b"\xff"):
                time.sleep(_SPLIT_GAP_S)

        return send

    def _watch(self, file: Any, read: Callable[[], None]) -> None:
        self._selector.register(file, selectors.EVENT_READ, read)

    def _drop(self, file: Any) -> None:
        self._selector.unregister(file)
        file.close()
