"""Proofs that anyone can check. Nothing here solves, compiles or trusts a float: see docs/certificates.md."""

from .format import Malformed, Rejected

__all__ = ["Malformed", "Rejected"]
