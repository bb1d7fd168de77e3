"""Bus stops as the harness sees them."""

from ..problem import Problem
from . import present
from .generator import generate
from .instance import Town, score
from .readers import read

PROBLEM = Problem(
    name="busstops",
    sense="max",
    instance_type=Town,
    read=read,
    generate=generate,
    score=score,
    facts=lambda town: {"n": town.candidates, "homes": len(town.homes)},
    describe=present.describe,
    rows=present.rows,
    recognise=present.recognise,
    parts=present.parts,
    explain=present.explain,
    plot=present.plot,
)
