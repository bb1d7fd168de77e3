"""What a gate looks at, and what it found."""

from dataclasses import dataclass
from typing import Any

from tabulate import tabulate

from ..datasets import DataFolder
from ..planning import Entry
from ..reporting.blocks import Table
from ..reporting.wording import count
from ..results import Results
from ..suite import Gate, Suite
from .repeating import repeat_command


@dataclass(frozen=True)
class Judged:
    """A suite with its finished runs."""

    suite: Suite
    entries: list[Entry]
    results: Results
    data: DataFolder

    def name(self, case: int) -> str:
        found = self.results.cases[case]
        return f"{found.group} {found.label}" if len(self.results.groups) > 1 else found.label

    def gate(self, case: int, solver: str) -> Gate:
        own = next(spec.gate for spec, _ in self.entries[case].solvers if spec.name == solver)
        return self.suite.spec.gate.model_copy(update=own.model_dump(exclude_none=True) if own else {})

    def repeat(self, row: Any) -> str:
        """The command that repeats a row of `results.runs`."""
        entry = self.entries[row["case"]]
        spec = next(spec for spec, _ in entry.solvers if spec.name == row["solver"])
        return repeat_command(self.suite, entry, spec, self.results.stored[row["key"]], self.data)


@dataclass(frozen=True)
class Check:
    """One figure of one solver on one instance, set against its threshold."""

    instance: str
    solver: str
    figure: str
    value: str
    threshold: str
    passed: bool
    repeat: str = ""
    """A command that repeats the worst run behind the figure, unless its input or solver exists only in memory."""

    def __str__(self) -> str:
        text = f"{self.solver} on {self.instance}: {self.figure} is {self.value}, but must be {self.threshold}"
        return f"{text}\n    repeat: {self.repeat}" if self.repeat else text


@dataclass(frozen=True)
class Verdict:
    """True if the gate passed. As text, it shows the table of errors and names every failure."""

    suite: str
    checks: list[Check]
    table: Table

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    @property
    def headline(self) -> str:
        outcome = "passed all" if self.passed else f"failed {len(self.failures)}"
        return f"The gate of {self.suite} {outcome} of its {count(len(self.checks), 'check')}."

    def __str__(self) -> str:
        table = tabulate(self.table.rows, self.table.header, disable_numparse=True)
        return "\n".join([table, "", *(f"FAILED {check}" for check in self.failures), self.headline])
