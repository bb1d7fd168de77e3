"""The parts of a `solve` command line that belong to the problem or the solver."""

import json
import os
import re
import shlex
from collections.abc import Iterable
from typing import Any

from ..models import InputError


def parse_words(words: list[str]) -> tuple[str, str, dict[str, Any]]:
    """PROBLEM, INPUT, and the problem's options, given as `--name value` or `--name=value` in any order."""
    positional, options = [], {}
    remaining = iter(words)
    for word in remaining:
        if not word.startswith("--"):
            positional.append(word)
            continue
        name, equals, value = word[2:].partition("=")
        value = value if equals else next(remaining, "--")
        if value.startswith("--"):
            raise InputError(f"--{name} is not a switch of solve, and has no value; see truegap solve --help")
        options[name.replace("-", "_")] = value
    if len(positional) != 2:
        raise InputError(
            f"solve takes a PROBLEM and an INPUT, but got: {' '.join(positional)}; see truegap solve --help"
        )
    return positional[0], positional[1], options


def split_command(text: str, windows: bool = os.name == "nt") -> list[str]:
    """Split as a shell would, though none ever runs it. On Windows a backslash is part of a path."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters, words.escape = True, "", "" if windows else "\\"
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"--command: {error}; check its quotation marks") from None


def join_command(words: Iterable[str], windows: bool = os.name == "nt") -> str:
    """A line to paste into this system's shell. The Windows command prompt knows only double quotes."""
    if not windows:
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w@+=:./\\-]+", word) else _in_double_quotes(word) for word in words)


def _in_double_quotes(word: str) -> str:
    """Backslashes count double before a quotation mark, and only there."""
    escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + ('\\"' if found[2] else ""), word)
    return f'"{escaped}"'


def parse_settings(pairs: list[str]) -> dict[str, Any]:
    """NAME=VALUE pairs. A value is read as JSON if it can be, and as text otherwise."""
    settings = {}
    for name, equals, value in (pair.partition("=") for pair in pairs):
        if not equals:
            raise InputError(f"--set {name} has no value; write --set {name}=VALUE")
        try:
            settings[name.strip().replace("-", "_")] = json.loads(value)
        except ValueError:
            settings[name.strip().replace("-", "_")] = value
    return settings
