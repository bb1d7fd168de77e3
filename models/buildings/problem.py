"""Building heights as the harness sees them."""

from ..problem import Problem
from . import present
from .generator import generate
from .instance import Buildings, score
from .readers import read

PROBLEM = Problem(
    name="buildings",
    sense="max",
    instance_type=Buildings,
    read=read,
    generate=generate,
    score=score,
    facts=lambda instance: {"n": instance.sites},
    describe=present.describe,
    rows=present.rows,
    recognise=present.recognise,
    explain=present.explain,
    plot=present.plot,
)
