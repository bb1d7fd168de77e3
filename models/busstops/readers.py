"""Read a town from a TOML file that names its tables of stops and demand."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ..arrays import LARGEST_NUMBER, Floats
from ..errors import InputError, unknown
from ..formats.options import MapOptions
from ..formats.points import LAYOUTS, read_places
from ..formats.positions import read_positions, warn_of_unused
from ..formats.tables import Table
from ..formats.text import is_path, read_toml
from ..settings import Settings
from .generator import small_town
from .instance import Line, Rules, Town, Vehicle
from .options import OperatorOptions, with_operator
from .plane import in_metres

Rate = Annotated[float, Field(ge=1e-6, le=1e6)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
_BUILT_IN = {"builtin:small-town": small_town}
_ANSWERS = {"1": True, "yes": True, "true": True, "0": False, "no": False, "false": False}
_COLUMNS = ("line", "id", "optional", "x", "y", "lat", "lon", "weight")


class BusSpec(Settings):
    speed: Rate = Rules.bus.speed
    acceleration: Rate = Rules.bus.acceleration
    braking: Rate = Rules.bus.braking
    dwell: Amount = Rules.bus.dwell


class RailSpec(Settings):
    speed: Rate = Rules.rail.speed
    acceleration: Rate = Rules.rail.acceleration
    braking: Rate = Rules.rail.braking
    dwell: Amount = Rules.rail.dwell


class ReadOptions(OperatorOptions, MapOptions):
    pass


class TownSpec(ReadOptions):
    """The TOML file."""

    stops: Any
    demand: Any
    railway: str = "rail"
    bus: BusSpec = BusSpec()
    rail: RailSpec = RailSpec()
    walking_speed: Rate = Rules.walking_speed
    base_fare: Amount = Rules.base_fare
    fare_per_metre: Amount = Rules.fare_per_metre
    shortest_leg: Amount = Rules.shortest_leg
    longest_leg: Amount = Rules.longest_leg
    penalty_per_metre: Amount = Rules.penalty_per_metre

    def rules(self) -> Rules:
        values: dict[str, Any] = {name: getattr(self, name) for name in vars(Rules())}
        values.update(bus=Vehicle(**dict(self.bus)), rail=Vehicle(**dict(self.rail)))
        return Rules(**values)


def read(source: Any, settings: ReadOptions) -> Town:
    """`source` is "builtin:small-town", a TOML file, or its content as a dictionary, which may hold data frames."""
    if isinstance(source, str) and source.startswith("builtin:"):
        if source not in _BUILT_IN:
            raise unknown("town", source, _BUILT_IN)
        warn_of_unused(settings.crs)
        return with_operator(_BUILT_IN[source](), settings)
    content, folder = _content(source)
    spec = TownSpec.parse(
        {**content, **settings.model_dump(exclude_unset=True)}, str(source) if is_path(source) else ""
    )
    stops = _table(spec.stops, folder, [f"line,id,{axes}" for axes in LAYOUTS], "optional", spec)
    demand = _table(spec.demand, folder, [f"{axes},weight" for axes in LAYOUTS], "", spec)
    points, homes, crs = in_metres(read_positions(stops, spec), read_positions(demand, spec))
    lines = _lines(stops, points, spec.railway)
    if "railway" in spec.model_fields_set and spec.railway not in lines:
        raise InputError(f"railway: {unknown('line', spec.railway, lines)}")
    railway = lines.pop(spec.railway, None)
    town = Town(tuple(lines.values()), railway, homes, demand.numbers("weight"), spec.rules(), crs=crs)
    return with_operator(town, spec)


def _content(source: Any) -> tuple[Mapping[str, Any], Path]:
    if isinstance(source, Mapping):
        return source, Path()
    remedy = 'give a TOML file with stops = "stops.csv" and demand = "demand.csv"'
    if not is_path(source):
        raise InputError(f"one table does not make a town; {remedy}, or a dictionary with those keys")
    return read_toml(source, remedy), Path(source).parent


def _table(source: Any, folder: Path, layouts: list[str], optional: str, spec: TownSpec) -> Table:
    options = spec.for_one_table([*",".join(layouts).split(","), optional], _COLUMNS)
    source = folder / str(source).replace("\\", "/") if is_path(source) else source
    return read_places(source, layouts, options, optional)


def _lines(table: Table, points: Floats, railway: str) -> dict[str, Line]:
    ids = table.texts("id")
    answers = table.cells("optional") if "optional" in table else [""] * len(table)
    rows_by_id: dict[str, dict[str, int]] = defaultdict(dict)
    for row, name in enumerate(table.texts("line")):
        if rows_by_id[name].setdefault(ids[row], row) != row:
            raise table.fault(row, "id", f"'{ids[row]}' is repeated on '{name}'; make a line's ids distinct")
    lines = {}
    for name, stops in rows_by_id.items():
        rows = list(stops.values())
        if len(rows) < 2:
            raise table.fault(rows[0], "line", f"'{name}' has only this stop; correct the name, or add its other end")
        fixed = set(rows) if name == railway else {rows[0], rows[-1]}
        optional = [_is_optional(table, row, answers[row], row in fixed) for row in rows]
        lines[name] = Line(points[rows], np.array(optional), name, tuple(stops))
    return lines


def _is_optional(table: Table, row: int, answer: str, fixed: bool) -> bool:
    optional = _ANSWERS.get(answer.lower()) if answer else not fixed
    if optional is None:
        raise table.fault(row, "optional", f"'{answer[:40]}' is neither yes nor no; write 1 or 0")
    if optional and fixed:
        raise table.fault(row, "optional", "stations and the ends of a route are always served; write 0")
    return optional
