"""Coordinate reference systems, through pyproj. It is imported only for a system other than WGS 84.

A system is known by its code, such as EPSG:25832, or by its whole definition. Points are rows of x and y, that is of
longitude and latitude, whatever order of axes the system's authority prescribes.
"""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
_UNITS = {"metre": "m", "meter": "m", "foot": "ft", "us survey foot": "us-ft", "kilometre": "km"}
_SPELLINGS_OF_WGS84 = re.compile(r"(?i)(\S*\W)?CRS:?84h?|WGS[ _]?(19)?84|(EPSG:)?(4326|4979)")
_AUTHORITY_AND_NUMBER = re.compile(r"(?i)(?:[^\s,]*\W)?(EPSG|ESRI)(?:[:/][\d.]*(?=[:/])|\.xml)?[:/# ]*(\d+)(?:/\w*)*")
_MOST_SAMPLES = 1000
"""A projection's scale changes slowly, so this many points and the outermost ones show its range."""
_STEP_METRES = 100.0
"""Long against the rounding of an inverse projection, and short against any change of its scale."""


class MapSystem(NamedTuple):
    code: str
    title: str
    is_geographic: bool
    unit: str = ""
    """Of a plane: m, km, ft or us-ft, or empty for any other."""
    metres: float = 1.0
    """The length of a plane's unit."""
    is_in_plain_degrees: bool = False
    """Whether it counts degrees from Greenwich, as not every geographic system does."""


def standard_code(spelling: str) -> str:
    """AUTHORITY:NUMBER for a URN, a web address or the like. A definition stays as it is."""
    code = spelling.strip()
    if found := _AUTHORITY_AND_NUMBER.fullmatch(code):
        code = f"{found[1].upper()}:{found[2]}"
    return WGS84 if _SPELLINGS_OF_WGS84.fullmatch(code) else code


@lru_cache(maxsize=64)
def find_system(spelling: str) -> MapSystem | None:
    """None unless this names a geographic or a projected system of the Earth."""
    code = standard_code(spelling)
    if code == WGS84:
        return MapSystem(WGS84, "WGS 84", is_geographic=True, is_in_plain_degrees=True)
    from pyproj.exceptions import ProjError

    # ArcGIS gives bare numbers, and many programs call ESRI's own numbers EPSG's.
    number = code.removeprefix("EPSG:")
    for candidate in [f"EPSG:{number}", f"ESRI:{number}"] if number.isdecimal() else [code]:
        try:
            crs = _crs(candidate)
            if crs.is_geographic or crs.is_projected:
                _transformer(candidate, WGS84)
                return _described(candidate, crs)
        except ProjError:
            continue
    return None


def _described(code: str, crs: "CRS") -> MapSystem:
    name = code[:60] if crs.name == "unknown" else crs.name
    title = f"{code} ({name})" if re.fullmatch(r"\w+:\w+", code) else f"the system '{name}'"
    axis = crs.axis_info[0]
    if crs.is_projected:
        return MapSystem(code, title, False, _UNITS.get(axis.unit_name.lower(), ""), axis.unit_conversion_factor)
    is_from_greenwich = crs.prime_meridian is None or crs.prime_meridian.longitude == 0
    is_plain = is_from_greenwich and not crs.is_derived and axis.unit_name.lower() == "degree"
    return MapSystem(code, title, True, is_in_plain_degrees=is_plain)


@lru_cache(maxsize=64)
def _crs(code: str) -> "CRS":
    from pyproj import CRS

    return CRS.from_user_input(code).to_2d()


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(_crs(source), _crs(target), always_xy=True)


def transformed(points: Floats, source: str, target: str = WGS84) -> Floats:
    """The points in the target system. Those that have no place in it become infinite."""
    if source == target:
        return points
    return np.column_stack(_transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


def lon_lat(positions: Floats | None, crs: str | None) -> Floats | None:
    """An instance's map positions in WGS 84 if it has a `crs`, and otherwise as they are."""
    return positions if positions is None or crs is None else transformed(positions, crs)


def scale_error(points: Floats, system: MapSystem) -> float:
    """The largest relative error of a short distance on the plane, at these points and in any of four directions."""
    from pyproj import Geod

    outermost = [*points.argmin(axis=0), *points.argmax(axis=0)]
    sample = np.vstack([points[:: 1 + len(points) // _MOST_SAMPLES], points[outermost]])
    angles = np.radians([0, 45, 90, 135])
    steps = np.column_stack([np.cos(angles), np.sin(angles)]) * _STEP_METRES / system.metres
    # Within the system's own datum, since a shift of datum may jump from one region to the next.
    geodetic = _crs(system.code).geodetic_crs
    own_datum = WGS84 if geodetic is None else geodetic.to_wkt()
    to_degrees = np.degrees(_crs(own_datum).axis_info[0].unit_conversion_factor)
    starts = to_degrees * transformed(np.repeat(sample, len(steps), axis=0), system.code, own_datum)
    ends = to_degrees * transformed((sample[:, None] + steps).reshape(-1, 2), system.code, own_datum)
    lengths = Geod(ellps="WGS84").inv(starts[:, 0], starts[:, 1], ends[:, 0], ends[:, 1])[2]
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(np.abs(_STEP_METRES / lengths - 1), nan=np.inf, posinf=np.inf).max())


def degrees_outside(degrees: Floats, system: MapSystem) -> Floats:
    """How far each longitude and latitude lies outside the area for which the system is meant."""
    area = None if system.code == WGS84 else _crs(system.code).area_of_use
    if area is None:
        return np.zeros(len(degrees))
    width = (area.east - area.west) % 360 or 360  # An area may cross the antimeridian.
    from_middle = np.abs((degrees[:, 0] - area.west - width / 2 + 180) % 360 - 180)
    beyond = [from_middle - width / 2, area.south - degrees[:, 1], degrees[:, 1] - area.north]
    return np.maximum(np.max(beyond, axis=0), 0)
