"""Parking zones as the harness sees them."""

from ..problem import Problem
from . import present
from .generator import generate
from .instance import Zones, score
from .readers import read

PROBLEM = Problem(
    name="zones",
    sense="max",
    instance_type=Zones,
    read=read,
    generate=generate,
    score=score,
    facts=lambda instance: {"n": instance.demand.size, "p": instance.p, "model": instance.model},
    describe=present.describe,
    rows=present.rows,
    recognise=present.recognise,
    plot=present.plot,
)
