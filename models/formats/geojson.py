"""GeoJSON points, and the like from ArcGIS, as a grid."""

import json
import re
from typing import Any

from ..errors import InputError
from .cells import Grid
from .json_values import as_rows, is_list_of


def features_grid(content: dict[str, Any], name: str) -> Grid:
    """GeoJSON is in longitude and latitude, unless it names another system, as GIS programs still do."""
    if not is_list_of(content["features"], dict):
        raise InputError(f"{name}: there are no features; give a collection of points")
    system = json.dumps(content.get("crs") or content.get("spatialReference") or "CRS84")
    roles = ("lon", "lat") if re.search(r"CRS:?(84|83)|\b4[0-9]{3}\b", system) else ("x", "y")
    columns, records = {role: f"geometry {role}" for role in roles}, []
    for number, feature in enumerate(content["features"], 1):
        properties = feature.get("properties") or feature.get("attributes")
        record = dict(properties) if isinstance(properties, dict) else {}
        record |= {"feature id": feature["id"]} if "id" in feature else {}
        position = _position(feature.get("geometry"), f"{name}, feature {number}")
        records.append(record | dict(zip(columns.values(), position, strict=False)))
    return Grid.of(name, enumerate(as_rows(records)), layout="points", columns=columns)


def _position(geometry: Any, where: str) -> list[Any]:
    geometry = geometry if isinstance(geometry, dict) else {}
    kind, position = geometry.get("type", "missing"), geometry.get("coordinates")
    if "x" in geometry and "y" in geometry:  # As ArcGIS writes it.
        return [geometry["x"], geometry["y"]]
    if kind == "MultiPoint" and is_list_of(position, list) and len(position or ()) == 1:
        kind, position = "Point", geometry["coordinates"][0]
    if kind != "Point" or not isinstance(position, list) or len(position) < 2:
        raise InputError(f"{where}: its geometry is {kind}, not a point with coordinates; export points or centroids")
    return position
