"""The p-median as the harness sees it."""

from ..problem import Problem
from . import grading, present
from .generator import generate, sketch
from .instance import PMedian, all_open, score
from .readers import read
from .surveying import FILE_OPTIONS

PROBLEM = Problem(
    name="pmedian",
    sense="min",
    instance_type=PMedian,
    read=read,
    file_options=FILE_OPTIONS,
    generate=generate,
    score=score,
    facts=lambda instance: {"n": instance.clients, "p": all_open(instance)},
    describe=present.describe,
    rows=present.rows,
    recognise=grading.recognise,
    sketch=sketch,
    explain=present.explain,
    diagnose=present.diagnose,
    plot=present.plot,
)
