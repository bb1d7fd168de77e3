"""The description of a problem: all that the harness knows about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .outcome import Sense

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Instance = TypeVar("Instance")


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[Instance]):
    """A problem is an instance type and the functions below.

    An instance is a frozen dataclass of numbers, text, arrays, tuples and further dataclasses. It has no name, so
    no solver can look one up. Fields that do not affect the objective (ids, map positions) are `compare=False`.
    A solution is a list of indices from 0, or a list of such lists.

    `read`, `generate` and solvers take their options as keywords, or as one `Settings` parameter called `settings`.
    """

    name: str
    sense: Sense
    instance_type: type[Instance]
    read: Callable[..., Instance]
    """`read(source, ...)` makes an instance from a path, a data frame or an array."""
    score: Callable[[Instance, Any], float]
    """`score(instance, solution)` gives the objective, by plain code. Raises `InvalidSolution` with the reason."""
    file_options: tuple[str, ...] = ()
    """The reader's options that name further files. In a suite they are relative to it, as the input is."""
    generate: Callable[..., Instance] | None = None
    """`generate(...)` makes a random instance, with `seed` among its options."""
    describe: Callable[[Instance, Any], dict[str, Any]] = lambda instance, solution: {"solution": solution}
    """A valid solution in the input's own ids, for JSON."""
    rows: Callable[[Instance, Any], list[dict[str, Any]]] = lambda instance, solution: [{"index": i} for i in solution]
    """A valid solution as a table. If the instance is `geographic`, each row has `lat` and `lon`."""
    explain: Callable[[Instance, Any], list[str]] | None = None
    """Further lines about a valid solution, for people."""
    facts: Callable[[Instance], dict[str, Any]] = lambda instance: {}
    """Figures that tell instances apart in tables. `n` is the size."""
    plot: "Callable[[Instance, Any, Axes], None] | None" = None
    solvers: Mapping[str, Callable[..., Any] | str] = field(default_factory=dict)
    """Functions, or "module:function" to import on first use. `exact` supplies the reference optima."""
