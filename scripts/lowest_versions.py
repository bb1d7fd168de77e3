"""Print pip constraints that pin each dependency to the lowest version that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in [
    *project["dependencies"],
    *project["optional-dependencies"]["cluster"],
    *project["optional-dependencies"]["tune"],
]:
    wanted, semicolon, marker = requirement.partition(";")
    name, version = re.findall(r"^([\w-]+).*?>=([\d.]+)", wanted)[0]
    print(f"{name}=={version}{semicolon}{marker}")
