"""Know a Ctrl-C for what it is, whatever a library has made of it."""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def blaming_interrupt() -> Iterator[None]:
    """An error that ends the block after a Ctrl-C becomes a KeyboardInterrupt.

    DuckDB raises a bare RuntimeError in its place, and Dagster has a handler of its own. So the
    signal is taken from the wake-up socket, where Python notes it whichever handler is set.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard, told = socket.socketpair()
    with heard, told:
        heard.setblocking(False)
        told.setblocking(False)
        earlier = signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
        try:
            yield
        except Exception as error:
            with suppress(BlockingIOError):
                if signal.SIGINT in heard.recv(4096):
                    raise KeyboardInterrupt from error
            raise
        finally:
            signal.set_wakeup_fd(earlier)
