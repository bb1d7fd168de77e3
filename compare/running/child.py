"""The program in a worker process. It takes pickled requests on standard input and answers on standard output."""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO, NoReturn


def main() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a solver reads or prints must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    sys.path[:] = inbox.get()
    _serve(inbox, replies)


def _listen(requests: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> NoReturn:
    """The pipe closes when the parent dies, however it dies. We then go too, with all that we started."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        if hasattr(os, "killpg"):
            os.killpg(0, signal.SIGKILL)
        os._exit(1)


def _serve(inbox: "queue.SimpleQueue[Any]", replies: BinaryIO) -> NoReturn:
    from ...models import InputError, clock
    from .attempt import attempt, explain_exception, failed

    lock = threading.Lock()

    def send(kind: str, content: Any = None) -> None:
        with lock:
            replies.write(pickle.dumps((kind, content)))
            replies.flush()

    clock.on_pause(lambda paused: send("paused" if paused else "resumed"))
    clock.on_first_compilation(lambda: send("compiling"))
    packed_instance, functions = b"", {}
    while True:
        packed_task, new_instance = inbox.get()
        packed_instance = new_instance or packed_instance
        try:
            task = pickle.loads(packed_task)
            identity = (task.solver.code_digest, repr(task.solver.settings))
            if identity not in functions:
                functions[identity] = task.solver.prepare()
            # A fresh copy for every run: nothing that a solver does to it reaches the next.
            instance = pickle.loads(packed_instance)
        except InputError as error:
            send("unusable", str(error))
        except (Exception, SystemExit) as error:
            send("done", failed("crashed", f"while loading: {explain_exception(error)}", 0.0))
        else:
            send("started")
            send("done", attempt(functions[identity], instance, task))


if __name__ == "__main__":
    main()
