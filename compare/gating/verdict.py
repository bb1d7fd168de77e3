"""What a gate found."""

from dataclasses import dataclass

from ..reporting.wording import count


@dataclass(frozen=True)
class Check:
    """One figure of one solver on one instance, set against its threshold."""

    instance: str
    solver: str
    figure: str
    value: str
    threshold: str
    passed: bool

    def __str__(self) -> str:
        return f"{self.solver} on {self.instance}: {self.figure} is {self.value}, but must be {self.threshold}"


@dataclass(frozen=True)
class Verdict:
    """True if the gate passed. As text, it names every failure."""

    suite: str
    checks: list[Check]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and not self.failures

    def __bool__(self) -> bool:
        return self.passed

    @property
    def headline(self) -> str:
        if not self.checks:
            return f"The gate of {self.suite} failed: it checked nothing. Add thresholds under [gate]."
        if self.passed:
            return f"The gate of {self.suite} passed all of its {count(len(self.checks), 'check')}."
        return f"The gate of {self.suite} failed {len(self.failures)} of its {count(len(self.checks), 'check')}."

    def __str__(self) -> str:
        return "\n".join([*(f"FAILED {check}" for check in self.failures), self.headline])
