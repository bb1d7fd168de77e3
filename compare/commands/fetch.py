"""`truegap fetch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ...models.errors import unknown
from ..suites.datasets import DATA_SETS, DataFolder, download_set
from .options import Data


def fetch(name: str, *, data: DataFolder = None) -> Path:
    """Download a public data set, and print its credit and terms. Files that are there and intact are left alone.

    Args:
        name: One of the sets that `truegap fetch --help` names.
        data: Where to put it, instead of `TRUEGAP_DATA` or the user's cache.

    Returns:
        The set's folder.

    Raises:
        InputError: There is no such set, or a file cannot be fetched or fails its checksum.
    """
    if name not in DATA_SETS:
        raise unknown("data set", name, DATA_SETS)
    print(f"{name}: {DATA_SETS[name].credit}")
    return download_set(name, data)


def shell(
    name: Annotated[str, Argument(metavar="SET", help=f"One of {', '.join(DATA_SETS)}.")], data: Data = None
) -> None:
    """Download a public data set, and print its credit and terms."""
    print(f"Saved in {fetch(name, data=data)}")
