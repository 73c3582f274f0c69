"""What the oldest ulab and the smallest boards cannot do, guarded on CPython."""

import ast
import graphlib
import importlib
import io
import json
import sys

import pytest
from float_cases import distance, random_case
from hypothesis import given
from hypothesis import strategies as st
from strict_ulab import ulab

import mlpbp
from mlpbp.files import DEVICE
from mlpbp.network.prng import Random

SOURCES = sorted([*DEVICE.glob("umlp/*.py"), *DEVICE.glob("remote/*.py"), DEVICE / "train_xor.py"])


@pytest.fixture
def umlp(monkeypatch):
    monkeypatch.syspath_prepend(DEVICE)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setitem(sys.modules, "ulab", ulab)
    yield importlib.import_module("umlp")
    for name in [name for name in sys.modules if name.split(".")[0] == "umlp"]:
        del sys.modules[name]


def test_the_ulab_back_end_agrees_in_32_bits_with_only_the_safe_operations(umlp, tmp_path):
    for seed in range(48):
        data, options = random_case(seed)
        options["decay"] = 0.02 * (seed % 2)
        expected = mlpbp.train(data, epochs=20, **options).model
        widths = [data.x.shape[1], *options["hidden"], data.y.shape[1]]
        model = umlp.Model(widths, options["activation"], options["output_activation"], seed=seed)
        settings = {name: options[name] for name in ("rate", "momentum", "batch", "decay")}
        model.train(data.x.tolist(), data.y.tolist(), epochs=20, **settings)
        model.save(str(tmp_path / "model.json"))
        assert model.back_end == "ulab"
        assert distance(mlpbp.Model.load(tmp_path / "model.json"), expected) < 2e-3, seed


@pytest.mark.parametrize("version", ["6.5.3-1D", "2.5.1-2D", "0.54.5"])
def test_a_ulab_that_is_too_old_or_has_no_matrices_is_passed_over(umlp, monkeypatch, version):
    monkeypatch.setattr(ulab, "__version__", version)
    assert umlp.Model([2, 1]).back_end == "lists"


class Small(int):
    """An integer of a board that has no long ones."""

    def __new__(cls, value):
        assert -(2**30) <= value < 2**30
        return super().__new__(cls, value)


for _name in ("add", "radd", "mul", "rmul", "and", "rshift", "lshift"):
    _method = getattr(int, f"__{_name}__")
    setattr(Small, f"__{_name}__", lambda a, b, method=_method: Small(method(a, b)))


@pytest.mark.parametrize("seed", [0, 65535])
def test_shuffling_needs_no_long_integers(umlp, seed):
    random = umlp.prng.Random(Small(seed))
    assert random.shuffled(list(range(16384))) == Random(seed).permutation(16384)
    assert type(random.state) is Small


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_the_source_asks_for_nothing_that_small_boards_lack(path):
    is_native = path.name.startswith("q16_") or path.stem.endswith("_viper")
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, int):
            assert node.value < 2**30
        if isinstance(node, ast.Attribute) and not is_native:
            assert node.attr not in {"native", "viper", "encode", "decode", "partition", "hex"}


def test_package_json_lists_the_library(umlp):
    package = json.loads((DEVICE / "package.json").read_text())
    assert package["urls"] == [[f"umlp/{p.name}"] * 2 for p in sorted(DEVICE.glob("umlp/*.py"))]
    assert package["version"] == umlp.__version__ == mlpbp.__version__


def imported_by(path, modules):
    """The modules of umlp that a file imports: at its top, in a function, or for annotations."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module == "umlp":
            for alias in node.names:
                yield alias.name if alias.name in modules else "__init__"
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("umlp."):
            yield node.module.removeprefix("umlp.")
        elif isinstance(node, ast.Import):
            for alias in node.names:
                if alias.name.split(".")[0] == "umlp":
                    yield alias.name.removeprefix("umlp").removeprefix(".") or "__init__"


def test_there_is_no_circle_of_imports():
    modules = {path.stem: path for path in DEVICE.glob("umlp/*.py")}
    graph = {name: set(imported_by(path, modules)) for name, path in modules.items()}
    assert "trigger" in graph["listener"] and "choice" in graph["model"]
    graphlib.TopologicalSorter(graph).prepare()  # which raises an error that names the circle


def indices_in_registers(function):
    """Those of a viper function's first three locals by which it indexes a wide pointer."""
    arguments = function.args.args
    names = [node for node in ast.walk(function) if isinstance(node, ast.Name)]
    assigned = [name for name in names if isinstance(name.ctx, ast.Store)]
    assigned.sort(key=lambda name: (name.lineno, name.col_offset))
    in_order = [argument.arg for argument in arguments] + [name.id for name in assigned]
    in_registers = list(dict.fromkeys(in_order))[:3]
    objects = {argument.arg for argument in arguments if not argument.annotation}
    found = set()
    for node in ast.walk(function):
        is_plain_index = isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Name)
        if is_plain_index and ast.unparse(node.value) not in objects:
            found.add(node.slice.id)
    return found & set(in_registers)


def test_no_viper_function_indexes_a_pointer_by_a_local_that_1_27_would_corrupt():
    faulty = "def f(y: ptr16, n: int):\n best = 0\n for i in range(n): y[i] = y[best]"
    assert indices_in_registers(ast.parse(faulty).body[0]) == {"best"}
    checked = []
    for path in DEVICE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if "micropython.viper" in map(ast.unparse, getattr(node, "decorator_list", [])):
                assert not indices_in_registers(node), f"{node.name} in {path.name}"
                checked.append(node.name)
    assert "greatest" in checked and "product" in checked


NUMBERS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**6), 10**6)
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | NUMBERS | st.text('a"\\[]{},: é温') | st.lists(NUMBERS),
    lambda inner: st.lists(inner) | st.dictionaries(st.text('a"],'), inner),
    max_leaves=12,
)


def test_the_json_reader_agrees_with_python_s_and_refuses_a_cut_file(umlp):
    reader = importlib.import_module("umlp.json_reader")
    reader.TIDY = 10**6  # a collection takes long among all that the tests have imported

    def read(content):
        return json.loads(json.dumps(reader.read_json(io.BytesIO(content)), default=list))

    @given(DOCUMENTS, st.sampled_from([None, 0, 9]), st.integers(6, 300), st.data())
    def check(document, indent, piece, data):
        reader.PIECE = piece
        content = json.dumps([document], indent=indent, ensure_ascii=piece % 2).encode()
        assert read(content) == [document]
        with pytest.raises(ValueError):
            read(content[: data.draw(st.integers(0, len(content) - 1))])

    check()
