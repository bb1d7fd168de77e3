"""Writing files so that a failure never leaves a damaged one."""

import os
import secrets
from pathlib import Path

from ..models import InputError


def write_atomically(file: Path, content: str | bytes) -> None:
    """Replace `file` in one step, creating its folder if need be."""
    draft = _draft(file)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{file}: cannot write here ({error.strerror}); choose another place") from None


def check_writable(file: Path) -> None:
    """Fail before a long run rather than after it."""
    folder = next(parent for parent in file.absolute().parents if parent.exists())
    if file.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{file}: cannot write here; name a file in a folder that you may write to")


def _draft(file: Path) -> Path:
    return file.parent / f".{secrets.token_hex(6)}.draft"
