"""Source from device/, as files for a board and as statements for its memory."""

import ast
import threading
from functools import cache
from typing import Any

from mlpbp.files import DEVICE

# Python 3.11 and 3.12 keep one count of a syntax tree's depth for all threads, and raise
# SystemError if two build a tree at once. Boards are driven by a thread each, so they take turns.
_ONE_AT_A_TIME = threading.Lock()


def _parse(source: str) -> ast.Module:
    with _ONE_AT_A_TIME:
        return ast.parse(source)


def literal(text: str) -> Any:
    """The value whose repr a board has sent."""
    with _ONE_AT_A_TIME:
        return ast.literal_eval(text)


def library() -> dict[str, bytes]:
    """umlp's files by name, with the same line ends on every computer."""
    return {p.name: p.read_text("utf-8").encode() for p in sorted(DEVICE.glob("umlp/*.py"))}


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


class _Trim(ast.NodeTransformer):
    """Drops what a board would only have to wait for: docstrings, annotations and their imports.

    Imports from umlp go too, since all that is sent shares one namespace. Viper keeps its
    annotations, unless it is to run as `plain` Python.
    """

    def __init__(self, plain: bool) -> None:
        self.plain = plain

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if _is_docstring(node) else node

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        return None if (node.module or "").startswith("umlp") else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.copy_location(ast.Assign([node.target], node.value), node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_ClassDef(self, node: ast.ClassDef) -> list[ast.AST]:
        """Methods follow their class one by one, since a whole class may not compile at once."""
        self.generic_visit(node)
        later = [m for m in node.body if isinstance(m, ast.FunctionDef) and m.name != "__init__"]
        node.body = [member for member in node.body if member not in later]
        parts: list[ast.AST] = [node]
        for method in later:
            name, method.name = method.name, "_"
            parts.append(_parse(f"{ast.unparse(method)}\n{node.name}.{name} = _"))
        return parts

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if [ast.unparse(decorator) for decorator in node.decorator_list] == ["micropython.viper"]:
            if not self.plain:
                node.body = [line for line in node.body if not _is_docstring(line)]
                return node
            node.decorator_list = []
        node.returns = None
        return self.generic_visit(node)


@cache
def statements(*names: str, most: int = 700, plain: bool = False) -> tuple[str, ...]:
    """The files' statements, in groups of about `most` characters: compiling takes memory."""
    groups = [""]
    for name in names:
        for node in _Trim(plain).visit(_parse((DEVICE / name).read_text("utf-8"))).body:
            text = ast.unparse(node).replace("    ", " ").replace("\n\n", "\n") + "\n"
            if groups[-1] and len(groups[-1] + text) > most:
                groups.append("")
            groups[-1] += text
    return tuple(groups)
