"""A solver in any language: it gets the instance as a JSON file, and prints its solution."""

import contextlib
import dataclasses
import json
import re
import subprocess
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...models import Budget
from .processes import describe_exit

_KEPT_LINES, _LONGEST_LINE = 100_000, 2**24
_REPORT = re.compile(r"best[ :=]+([-+]?[\d.]+(?:e[-+]?\d+)?)", re.IGNORECASE)


class ProgramFailed(Exception):
    pass


def to_json(value: Any) -> Any:
    """An instance's fields by name, with arrays as nested lists and null for infinity."""
    if dataclasses.is_dataclass(value):
        return {field.name: to_json(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return (np.ma.masked_invalid(value) if value.dtype.kind == "f" else value).tolist()
    if isinstance(value, dict):
        return {str(name): to_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [to_json(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


@contextlib.contextmanager
def staged(command: list[str], folder: Path, instance: Any, values: dict[str, Any]) -> Iterator[Any]:
    """The program as a solver function. The instance is written here, before the clock starts."""
    with tempfile.TemporaryDirectory(prefix="truegap-") as scratch:
        file = Path(scratch, "instance.json")
        file.write_text(json.dumps(to_json(instance), default=str))
        known = values | {"instance": file}
        arguments = [re.sub(r"\{(\w+)\}", lambda name: str(known.get(name[1], name[0])), word) for word in command]
        if (folder / arguments[0]).is_file():
            arguments[0] = str(folder / arguments[0])
        yield lambda instance, rng, budget: _run(arguments, folder, Path(scratch, "errors"), budget)


def _run(arguments: list[str], folder: Path, errors: Path, budget: Budget) -> Any:
    lines: deque[str] = deque(maxlen=_KEPT_LINES)

    def listen(pipe: IO[bytes]) -> None:
        while raw := pipe.readline(_LONGEST_LINE):
            line = raw.decode(errors="replace").strip()
            if report := _REPORT.fullmatch(line):
                with contextlib.suppress(ValueError):
                    budget.report(float(report[1]))
            elif line:
                lines.append(line)

    with errors.open("wb") as error_file:
        process = subprocess.Popen(arguments, cwd=folder, stdout=subprocess.PIPE, stderr=error_file)
    listener = threading.Thread(target=listen, args=(process.stdout,), daemon=True)
    listener.start()
    code = process.wait()
    listener.join(2)  # Something that the program left running may still hold the pipe.
    budget.stop_reason = None  # Only the program knows why it stopped.
    if code != 0:
        last = errors.read_bytes()[-300:].decode(errors="replace").strip().splitlines()[-1:]
        raise ProgramFailed(": ".join([f"the program {describe_exit(code)}", *last]))
    return parse_solution(list(lines))


def parse_solution(lines: list[str]) -> Any:
    """The whole output if it is JSON or one index to a line, and otherwise the last line that is a solution."""
    whole = " ".join(lines)
    one_piece = all(line.isdecimal() for line in lines) or whole[:1] in "[{"
    for text in [*[whole] * one_piece, *reversed(lines)]:
        if re.fullmatch(r"-?\d{1,18}([ ,\t]+-?\d{1,18})*", text):
            return [int(word) for word in re.split(r"[ ,\t]+", text)]
        with contextlib.suppress(ValueError, RecursionError):
            answer = json.loads(text)
            if isinstance(answer, list) or (isinstance(answer, dict) and "solution" in answer):
                return answer["solution"] if isinstance(answer, dict) else answer
    raise ProgramFailed(f"the program printed no solution; its last line was '{lines[-1][:200] if lines else ''}'")
