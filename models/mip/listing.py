"""What a solution file states, before it is matched with the model."""

from dataclasses import dataclass, field
from typing import Literal

from ..arrays import LARGEST_NUMBER
from ..errors import InputError
from .decimals import Unreadable, parse_number

Coverage = Literal["all", "non-zeros", "integers"]


@dataclass(frozen=True)
class Line:
    """A line that is not blank, or an element of XML or JSON, which has no `number`."""

    file: str
    number: int | None
    text: str

    def error(self, message: str) -> InputError:
        place = self.file if self.number is None else f"{self.file}, line {self.number}"
        return InputError(f"{place}: {message}")

    def unreadable(self) -> InputError:
        return self.error(f"cannot read '{self.text[:60]}'; check that the file is complete, as the solver wrote it")

    def cut_short(self) -> InputError:
        return self.error("the file is cut short; check that it was saved completely")

    def no_solution(self, status: str) -> InputError:
        return self.error(f"the file holds no solution, as it says '{status[:80]}'; give one from a run that found one")

    def parse(self, word: object) -> float:
        try:
            return parse_number(str(word).strip())
        except Unreadable as error:
            raise self.error(str(error)) from None


@dataclass(kw_only=True)
class Listing:
    origin: str
    """The format, as the answer names it."""
    coverage: Coverage = "non-zeros"
    """Which variables the format lists."""
    may_be_cut: Literal["anywhere", "at the end"] | None = None
    """In a format with no count and no last line, which of the model's variables lost lines could have held."""
    ends_within_line: bool = False
    is_from_solver: bool = True
    """False for plain names and values, which anyone's heuristic may have written."""
    digits: int | None = None
    """The significant digits of a format that prints few."""
    names: list[str] = field(default_factory=list)
    """Empty if the values go by position."""
    values: list[float] = field(default_factory=list)
    activities: list[float] = field(default_factory=list)
    """The rows' values, which can confirm which variable is which."""
    objective: float | None = None
    objective_rounding: float = 0.0

    def add(self, line: Line, name: str | None, word: object) -> None:
        value = line.parse(word)
        if not abs(value) <= LARGEST_NUMBER:
            raise line.error(f"'{str(word)[:40]}' is not a number up to {LARGEST_NUMBER:g}; correct it")
        if self.digits is not None:  # Another version of the solver may print more.
            mantissa = str(word).lower().partition("e")[0]
            self.digits = max(self.digits, len(mantissa.replace(".", "").lstrip("+-0")))
        if name is not None:
            self.names.append(name)
        self.values.append(value)

    def state_objective(self, word: object, rounding: float = 0.0) -> None:
        """It only serves to confirm the reading, so one that is no number is passed over."""
        try:
            value = parse_number(str(word).strip())
        except Unreadable:
            return
        if abs(value) <= LARGEST_NUMBER:
            self.objective = float(value)
            self.objective_rounding = rounding
