"""Settings that check themselves: the base of every solver's settings and every reader's options."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .errors import InputError, unknown


class Settings(BaseModel):
    """Frozen, typed fields. A misspelt name or a value out of range is an error, never a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_names(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and cls.model_config.get("extra") == "forbid":
            for name in values:
                if name not in cls.model_fields:
                    raise unknown("name", str(name), cls.model_fields)
        return values

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str) -> Self:
        """Build from loosely typed values, raising an `InputError` that starts with `where`."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            fault = error.errors()[0]
            path = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"] if _is_key(part))
            cause = fault["msg"].removeprefix("Value error, ")
            if fault["type"] not in ("value_error", "missing"):
                cause += f", not {fault['input']!r}"
            raise InputError(": ".join(part for part in (where, path, cause) if part)) from None


def _is_key(part: str | int) -> bool:
    """Pydantic also puts the names of union members into an error's path."""
    return isinstance(part, int) or (part.isidentifier() and part not in ("int", "float", "str"))
