"""Road works as the harness sees them."""

from ..problem import Problem
from . import present
from .generator import generate
from .instance import RoadWorks
from .readers import read
from .scorer import score

PROBLEM = Problem(
    name="roadworks",
    sense="max",
    instance_type=RoadWorks,
    read=read,
    file_options=("links", "trips", "works"),
    generate=generate,
    score=score,
    facts=lambda instance: {"n": instance.works, "nodes": instance.network.nodes},
    describe=present.describe,
    rows=present.rows,
    recognise=present.recognise,
    parts=present.parts,
    explain=present.explain,
    plot=present.plot,
)
