"""The options that say how to read a table."""

import re
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, field_validator

from ..errors import InputError, unknown
from ..settings import Settings


class TableOptions(Settings):
    """Options of every reader that takes tables."""

    columns: dict[str, str] = {}  # noqa: RUF012  Pydantic copies defaults.
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _split_pairs(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return {ours: str(theirs) if isinstance(theirs, int) else theirs for ours, theirs in value.items()}
        if not isinstance(value, str):
            return value
        pairs = [pair.partition("=") for pair in re.split(r",(?=[^,=]*=)", value)]
        if not all(equals for _, equals, _ in pairs):
            raise ValueError("write it as ours=theirs, for example client=Tract,cost=metres")
        return {ours.strip().lower(): theirs.strip() for ours, _, theirs in pairs}

    def for_one_table(self, wanted: Iterable[str], known: Iterable[str]) -> Self:
        """One `columns` serves all tables of a problem, which have the `known` names between them."""
        names, kept = dict.fromkeys(known), set(wanted)
        for ours in self.columns:
            if ours not in names:
                raise InputError(f"--columns: {unknown('column', ours, names)}")
        return self.model_copy(update={"columns": {a: b for a, b in self.columns.items() if a in kept}})


class LayoutOptions(TableOptions):
    """For a table that may hold points, pairs or a matrix. Each settles a question that the table leaves open."""

    layout: Literal["points", "pairs", "matrix"] | None = None
    labels: Literal["both", "top", "side", "none"] | None = Field(default=None, description="Which edges hold names")
    directed: bool | None = Field(default=None, description="Whether a cost holds only in the direction given")
