"""What the exact methods share: one incumbent with its tolerance, and one way to put costs to a back end."""

from .incumbent import Incumbent, common_step, cutoff
from .scale import Scale

__all__ = ["Incumbent", "Scale", "common_step", "cutoff"]
