"""A solver process: for each request line on standard input, one result line on standard output."""

import os
import queue
import threading
from typing import BinaryIO

from pgdae_pipeline.model.instance import Frozen, Instance
from pgdae_pipeline.model.settings import Settings


class Request(Frozen):
    instance: Instance
    settings: Settings


def _listen(source: BinaryIO, requests: "queue.Queue[bytes]") -> None:
    for line in source:
        requests.put(line)
    # The pipe closes however the parent ends, even by kill -9: drop the solve and go with it.
    os._exit(0)


def _serve() -> None:
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Keep the solver's libraries off both pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()

    # Late, so that the parent can import Request without the solver.
    from pgdae_pipeline.solver.methods import solve

    while True:
        request = Request.model_validate_json(requests.get())
        replies.write(solve(request.instance, request.settings).model_dump_json().encode() + b"\n")
        replies.flush()


if __name__ == "__main__":
    _serve()
