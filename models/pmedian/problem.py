"""The p-median as the harness sees it."""

from ..problem import Problem
from . import present
from .generator import generate, sketch
from .instance import PMedian, score
from .readers import read

PROBLEM = Problem(
    name="pmedian",
    sense="min",
    instance_type=PMedian,
    read=read,
    generate=generate,
    score=score,
    facts=lambda instance: {"n": instance.clients, "p": instance.p},
    describe=present.describe,
    rows=present.rows,
    recognise=present.recognise,
    sketch=sketch,
    explain=present.explain,
    plot=present.plot,
)
