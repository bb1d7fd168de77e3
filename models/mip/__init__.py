"""Any mixed-integer programme. An instance is a `Mip`, and a solution gives values by variable name."""

from ..milp.matrix import Mip
from .scorer import score

__all__ = ["Mip", "score"]
