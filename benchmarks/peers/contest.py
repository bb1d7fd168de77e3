"""One comparison of the peers' report."""

from typing import NamedTuple

from truegap.compare.reporting.blocks import Table


class Contest(NamedTuple):
    work: str
    ours: str
    theirs: str
    target: str
    met: bool
    table: Table
