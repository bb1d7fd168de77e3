"""Forms that add some columns and subtract others."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints


def packed(columns: Any) -> bytes:
    """The columns as a value that can be hashed."""
    return np.asarray(columns, dtype=np.int32).tobytes()


def entries(plus: Sequence[bytes], minus: Sequence[bytes], columns: Ints, width: int) -> tuple[Floats, Ints, Ints]:
    """The values, rows and places among `columns` of the coefficients. Those of a repeated column are to be added."""
    place = np.full(width, -1)
    place[columns] = np.arange(len(columns))
    counts = np.fromiter(map(len, [*plus, *minus]), np.int64) // 4
    rows = np.repeat(np.arange(len(counts)), counts)
    places = place[np.frombuffer(b"".join([*plus, *minus]), dtype=np.int32)]
    rows, places = rows[places >= 0], places[places >= 0]
    return np.where(rows < len(plus), 1.0, -1.0), rows % len(plus), places
