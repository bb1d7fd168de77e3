"""Check that imports run one way: compare -> ga -> models."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = ("models", "ga", "compare")


def imported_layers(file: Path, root: Path) -> Iterator[tuple[int, str]]:
    package = ["truegap", *file.relative_to(root).parts[:-1]]
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = []
            if isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else []
                base += node.module.split(".") if node.module else []
            for parts in ([*base, *alias.name.split(".")] for alias in node.names):
                if parts[0] == "truegap" and len(parts) > 1:
                    yield node.lineno, parts[1]


def violations(root: Path) -> list[str]:
    return [
        f"{file.relative_to(root)}, line {line}: {layer} must not import {other}"
        for rank, layer in enumerate(LAYERS)
        for file in sorted((root / layer).rglob("*.py"))
        for line, other in imported_layers(file, root)
        if other in LAYERS[rank + 1 :]
    ]


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).parent.parent)) or 0)
