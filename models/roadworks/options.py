"""The options that go beyond the study, which apply to road works from any source."""

from pydantic import Field

from ..settings import Settings
from .instance import HIGHEST_ELASTICITY


class Extensions(Settings):
    elasticity: float = Field(default=0.0, ge=-HIGHEST_ELASTICITY, le=HIGHEST_ELASTICITY, description="Of either sign")
    carry_over: bool = False
