"""The host's imports run one way: each part uses only those that come before it here."""

import ast
from pathlib import Path

import pytest

import mlpbp

PACKAGE = Path(mlpbp.__file__).parent
LEVELS = [
    "errors files settings times model model_file tables",
    "data reference image flash_order importers health",
    "virtual targets ports",
    "report job calibration results runs",
    "comparison eeprom exporters flashing installation int8_cost reproduction robots",
    "cli __init__ __main__",
]
LEVEL_OF = {part: level for level, parts in enumerate(LEVELS) for part in parts.split()}


def imported(node):
    """The modules that are imported at run time, inside functions too."""
    if isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


@pytest.mark.parametrize("part", sorted({p.stem for p in PACKAGE.glob("*.py")} | set(LEVEL_OF)))
def test_a_part_imports_nothing_above_it(part):
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    assert paths
    for path in paths:
        for name in imported(ast.parse(path.read_text("utf-8"))):
            package, other, *_ = [*name.split("."), "__init__"]
            if package == "mlpbp":
                assert LEVEL_OF.get(other, len(LEVELS) - 1) <= LEVEL_OF[part], f"{path}: {name}"
