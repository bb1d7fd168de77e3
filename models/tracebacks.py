"""Say in one line where a user's code failed."""

import contextlib
import site
import sysconfig
import traceback
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import FrameType

from .budget import OutOfTime
from .errors import InputError

_LONGEST_MESSAGE = 500


def explain_exception(error: BaseException) -> str:
    """The error with the user's last line, even if a library raised it. Without such a line, the last of all."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{type(error).__name__}: {error.msg} ({Path(error.filename).name}, line {error.lineno})"
    places = [(_file_of(frame), line) for frame, line in traceback.walk_tb(error.__traceback__)]
    file, line = ([place for place in places if _is_users(place[0])] or places)[-1]
    return f"{type(error).__name__}: {str(error)[:_LONGEST_MESSAGE]} ({file.name}, line {line})"


@contextlib.contextmanager
def users_code(action: str) -> Iterator[None]:
    """Turn an error of the code within into an `InputError`, which the command line prints without a traceback."""
    try:
        yield
    except (InputError, MemoryError, OutOfTime):
        raise
    except Exception as error:
        raise InputError(f"{action} failed with {explain_exception(error)}") from error


def _file_of(frame: FrameType) -> Path:
    """cloudpickle strips the file's name from the code that it sends to a worker, but keeps it among the globals."""
    name = frame.f_code.co_filename
    return Path(frame.f_globals.get("__file__", name) if name == "<dynamic-code>" else name)


def _is_users(file: Path) -> bool:
    """The import system and compiled extensions have frames too, which name no Python file."""
    return file.suffix == ".py" and not any(file.resolve().is_relative_to(folder) for folder in _library_folders())


@cache
def _library_folders() -> list[Path]:
    package = Path(__file__).resolve().parents[1]
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return [*(package / name for name in ("models", "ga", "compare")), *(Path(name).resolve() for name in installed)]
