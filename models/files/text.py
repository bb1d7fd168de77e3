"""Files as text, and text as numbers for the benchmark formats."""

import codecs
import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import LARGEST_NUMBER, Floats
from ..errors import InputError

LARGEST_FILE_BYTES = 2**30
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_JAPANESE = "[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]"


def is_path(source: object) -> bool:
    return isinstance(source, str | PathLike)


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        if Path(path).stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of 1 GiB; use a smaller instance")
        return Path(path).read_bytes()
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}; check the path") from None


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    """The file's text, with every line ending in a newline alone."""
    raw = read_bytes(path)
    encoding = encoding or _detect_encoding(raw)
    if encoding is None:
        raise InputError(f"{path}: the encoding cannot be told; save it as UTF-8, or name it, as in --encoding gbk")
    try:
        text = raw.decode(encoding).lstrip("\ufeff")
    except (UnicodeError, LookupError):
        raise InputError(f"{path}: this is not {encoding} text; save it as UTF-8, or give --encoding") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV or xlsx")
    if not text.strip():
        raise InputError(f"{path}: the file is empty; check that it was saved completely")
    return re.sub(r"\r+\n?", "\n", text.rstrip("\x1a")).replace("\xa0", " ")


def _detect_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if raw[:400].count(0) > len(raw[:400]) // 5:
        return "utf-16-le" if raw[1:400:2].count(0) > raw[0:400:2].count(0) else "utf-16-be"
    if _decoded(raw, "utf-8") is not None:
        return "utf-8"
    # Accented Latin letters often pass as Shift_JIS too, but then as lone characters inside Latin words.
    japanese = _decoded(raw, "cp932") or ""
    in_runs = sum(map(len, re.findall(f"(?:{_JAPANESE}|[\uff61-\uff9f]){{2,}}", japanese)))
    standing_alone = len(re.findall(f"(?<![A-Za-z]){_JAPANESE}(?![A-Za-z])", japanese))
    foreign = sum(not character.isascii() for character in japanese)
    if japanese and (2 * max(in_runs, standing_alone) > foreign or _decoded(raw, "cp1252") is None):
        # Chinese and Korean text passes too, as half-width kana with no full-width ones.
        doubtful = re.search("[\uff61-\uff9f]", japanese) and not re.search("[\u3041-\u30ff]", japanese)
        return None if doubtful and (_decoded(raw, "gbk") or _decoded(raw, "cp949")) else "cp932"
    # No Western word has four accented letters in a row, but Cyrillic or Chinese read as Western does.
    return None if re.search(rb"[\x80-\xff]{4}", raw) else "cp1252"


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return None


def parse_numbers(text: str, path: object, first_line: int = 1) -> Floats:
    """All the numbers in `text`, which starts at `first_line` of the file. Spacing is free."""
    try:
        numbers = np.array(text.split(), dtype=np.float64)
        if np.all(np.abs(numbers) <= LARGEST_NUMBER):
            return numbers
    except ValueError:
        pass
    words = ((line, word) for line, row in enumerate(text.split("\n"), first_line) for word in row.split())
    line, word = next((line, word) for line, word in words if not is_number(word))
    raise InputError(f"{path}, line {line}: '{word[:40]}' is not a number up to {LARGEST_NUMBER:g}; correct it")


def is_number(word: str) -> bool:
    try:
        return abs(float(word)) <= LARGEST_NUMBER
    except ValueError:
        return False


def read_toml(path: str | PathLike[str], remedy: str = "correct the TOML there") -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}; {remedy}") from None
