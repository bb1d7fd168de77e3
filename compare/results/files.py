"""Writing files so that a failure never leaves a damaged one."""

import os
import re
import secrets
import sys
from pathlib import Path

from ...models import InputError


def write_atomically(file: Path, content: str | bytes) -> Path:
    """Replace `file` in one step, creating its folder if need be. Returns the file that was written."""
    draft = _draft(file)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            return _put_in_place(draft, file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file}: cannot write here ({error.strerror}); choose another place") from None


def _put_in_place(draft: Path, file: Path) -> Path:
    try:
        return draft.replace(file)
    except PermissionError:
        if file.suffix.lower() != ".csv" or not file.is_file():
            raise
    # On Windows a spreadsheet locks the file that it shows. That must not cost the results.
    beside = draft.replace(file.with_suffix(f".new{file.suffix}"))
    print(f"{file} is open in another program and is now out of date. Its new content is in {beside}.", file=sys.stderr)
    return beside


def relative_path(path: Path, start: Path = Path()) -> str:
    """With forward slashes, which every system reads. It is absolute if Windows has the two on different drives."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return path.absolute().as_posix()


def check_writable(file: Path) -> None:
    """Fail before a long run rather than after it."""
    folder = next(parent for parent in file.absolute().parents if parent.exists())
    if file.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{file}: cannot write here; name a file in a folder that you may write to")


def _draft(file: Path) -> Path:
    return file.parent / f".{secrets.token_hex(6)}.draft"


def safe_name(text: str) -> str:
    """`text` as one harmless component of a path."""
    return re.sub(r"[^\w.-]+", "-", text).strip(".-")[:80] or "unnamed"
