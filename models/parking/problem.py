"""Delivery rounds as the harness sees them."""

from typing import Any

from ..problem import Problem
from . import grading, present
from .generator import generate, sketch
from .instance import Parking, score
from .readers import read


def _facts(instance: Parking) -> dict[str, Any]:
    p = instance.most if instance.fewest == instance.most else "any"
    return {"n": instance.lots, "customers": instance.customers, "p": p}


PROBLEM = Problem(
    name="parking",
    sense="min",
    instance_type=Parking,
    read=read,
    file_options=("drive", "walk"),
    generate=generate,
    score=score,
    facts=_facts,
    describe=present.describe,
    rows=present.rows,
    recognise=grading.recognise,
    parts=present.parts,
    sketch=sketch,
    explain=present.explain,
    plot=present.plot,
)
