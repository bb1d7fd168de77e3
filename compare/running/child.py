"""The program in a worker process. It takes pickled requests on standard input and answers on standard output."""

import contextlib
import dataclasses
import faulthandler
import os
import pickle
import queue
import shutil
import sys
import threading
from typing import Any, BinaryIO, NoReturn

from .processes import end_tree


def main() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a solver reads or prints must not touch the two pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, sys.argv[1]), daemon=True).start()
    sys.path[:] = inbox.get()
    _serve(inbox, replies)


def _listen(requests: BinaryIO, inbox: "queue.SimpleQueue[Any]", folder: str) -> NoReturn:
    """The pipe closes when the parent dies, however it dies. We then go too, with all that we started."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        end_tree(os.getpid())
        os._exit(1)


def _serve(inbox: "queue.SimpleQueue[Any]", replies: BinaryIO) -> NoReturn:
    from ...models import InputError, clock
    from .attempt import attempt, explain_exception, failed
    from .program import staged

    lock, packed_instance, functions = threading.Lock(), b"", {}

    def send(kind: str, content: Any = None) -> None:
        with lock:
            replies.write(pickle.dumps((kind, content)))
            replies.flush()

    def ready(task: Any, instance: Any) -> Any:
        solver = task.solver
        if isinstance(solver.source, list):
            values = solver.settings | {"seed": task.seed} | vars(task.limits)
            return staged(solver.source, solver.folder, instance, values)
        identity = solver.code_digest, repr(solver.settings)
        functions[identity] = functions.get(identity) or solver.prepare()
        return contextlib.nullcontext(functions[identity])

    clock.on_pause(lambda paused: send("paused" if paused else "resumed"))
    clock.on_first_compilation(lambda: send("compiling"))
    while True:
        packed_task, new_instance = inbox.get()
        packed_instance = new_instance or packed_instance
        try:
            # A fresh copy of the instance for every run: nothing that a solver does to it reaches the next.
            task, instance = pickle.loads(packed_task), pickle.loads(packed_instance)
            with ready(task, instance) as function:
                send("started")
                made = attempt(function, instance, task)
            send("done", made)
        except InputError as error:
            send("unusable", str(error))
        except (Exception, SystemExit) as error:
            made = failed("crashed", f"while loading: {explain_exception(error)}", 0.0)
            send("done", dataclasses.replace(made, stop_reason="not_loaded"))


if __name__ == "__main__":
    main()
