"""Imported networks give their source's outputs. onnxruntime and scikit-learn are the judges."""

import pickle
import sys
import zipfile

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from arduino import shell
from onnx import numpy_helper, parser
from skl2onnx import to_onnx
from sklearn import preprocessing as scalers
from sklearn.compose import TransformedTargetRegressor
from sklearn.decomposition import PCA, KernelPCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline

import mlpbp
from mlpbp import InputError, Model

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

X = np.random.default_rng(0).normal([5, -3, 0, 2], [1, 2, 0.5, 3], (60, 4)).astype(np.float32)
THREE = np.array(["low", "mid", "high"])[X[:, 0].argsort().argsort() // 20]
TWO = (X[:, 1] > -3) * 5


def classifier(**options):
    return MLPClassifier((6, 5), max_iter=30, learning_rate_init=0.02, random_state=0, **options)


def regressor(**options):
    return MLPRegressor(hidden_layer_sizes=(6,), max_iter=10, random_state=0, **options)


ESTIMATORS = {
    **{a: (classifier(activation=a), THREE) for a in ("relu", "tanh", "logistic", "identity")},
    "two classes": (make_pipeline(scalers.StandardScaler(), classifier()), TWO),
    "multilabel": (make_pipeline(scalers.MaxAbsScaler(), classifier()), X[:, :3] > X[0, :3]),
    "one value": (make_pipeline(scalers.RobustScaler(), regressor()), X[:, 0]),
    "two scalers": (
        make_pipeline(scalers.MinMaxScaler(), scalers.StandardScaler(with_mean=False), regressor()),
        X[:, :2],
    ),
}
WRAPPED = {
    "scaled target": (
        TransformedTargetRegressor(
            make_pipeline("passthrough", scalers.StandardScaler(with_std=False), regressor()),
            transformer=scalers.StandardScaler(),
        ),
        X[:, :2] * 100,
    ),
    "PCA": (make_pipeline(scalers.StandardScaler(), PCA(3), classifier()), THREE),
    "whitened PCA": (
        make_pipeline(PCA(2, whiten=True), scalers.MinMaxScaler(), regressor()),
        X[:, 0],
    ),
    "search": (GridSearchCV(classifier(), {"alpha": [1e-4, 1]}, cv=2), THREE),
}


def check_like(estimator, model, x):
    run = mlpbp.predict(model, x)
    expected = getattr(estimator, "predict_proba", estimator.predict)(x).reshape(len(x), -1)
    assert run.outputs == pytest.approx(expected[:, -run.outputs.shape[1] :], abs=1e-5)
    if model.classes:
        assert run.classes.tolist() == estimator.predict(x).astype(str).tolist()


@pytest.mark.parametrize("kind", ESTIMATORS | WRAPPED)
def test_scikit_learn(tmp_path, kind):
    estimator, y = (ESTIMATORS | WRAPPED)[kind]
    mlpbp.from_sklearn(estimator.fit(X.astype(float), y)).save(tmp_path / "m.json")
    model = Model.load(tmp_path / "m.json")
    assert bool(model.classes) == (y is TWO or y is THREE)
    check_like(estimator, model, X.astype(float))


@pytest.mark.parametrize("kind", ESTIMATORS)
def test_skl2onnx(tmp_path, kind):
    estimator, y = ESTIMATORS[kind]
    estimator.fit(X, y)
    for options in [None, {"zipmap": False}][: 1 + hasattr(estimator, "classes_")]:
        onnx.save(to_onnx(estimator, X[:1], options=options), tmp_path / "m.onnx")
        model = mlpbp.from_onnx(tmp_path / "m.onnx")
        assert bool(model.classes) == (y is TWO or y is THREE)
        check_like(estimator, model, X)


def test_a_data_frames_names_and_its_scaler_are_kept_apart_from_the_weights(tmp_path):
    frame = pd.DataFrame(X, columns=["p", "q", "r", "s"])
    pipeline = make_pipeline(scalers.StandardScaler(), classifier()).fit(frame, THREE)
    onnx.save(to_onnx(pipeline, frame[:1]), tmp_path / "m.onnx")
    for model in (mlpbp.from_sklearn(pipeline), mlpbp.from_onnx(tmp_path / "m.onnx")):
        assert model.inputs.scaled(X).std(axis=0) == pytest.approx(np.ones(4))
        shuffled = frame[["s", "r", "q", "p"]].assign(level=THREE)
        shuffled.to_csv(tmp_path / "x.csv", index=False)
        assert mlpbp.predict(model, tmp_path / "x.csv").accuracy == pipeline.score(frame, THREE)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (classifier, "not been fitted"),
        (lambda: Ridge().fit(X, TWO), "Ridge is not an MLPClassifier"),
        (
            lambda: make_pipeline(scalers.StandardScaler(), KernelPCA(2), classifier()).fit(X, TWO),
            "step KernelPCA is not supported",
        ),
        (lambda: make_pipeline(scalers.MinMaxScaler(clip=True), regressor()).fit(X, TWO), "clip"),
    ],
)
def test_what_scikit_learn_has_and_we_lack_is_named(make, message):
    with pytest.raises(InputError, match=message):
        mlpbp.from_sklearn(make())


# Constants are named after their shapes: w8x4 is a matrix, and b8 a vector.
HIDDEN = "h = Gemm<transB=1>(x, w8x4, b8) a = Relu(h) "
GRAPHS = {
    "PyTorch": ("N,4", HIDDEN + "z = Gemm<transB=1>(a, w3x8, b3) y = Softmax<axis=-1>(z)"),
    "PyTorch, fixed batch": ("5,4", HIDDEN + "y = Gemm<alpha=0.5, beta=2.0>(a, w8x2, b2)"),
    "PyTorch, no batch": ("4", "m = MatMul(x, w4x3) z = Add(b3, m) y = Softmax<axis=0>(z)"),
    "PyTorch, view and normalise": (
        "N,1,2,2",
        "s = Shape(x) i = Constant<value_ints=[0]>() n = Gather(s, i) "
        "r = Constant<value_ints=[-1]>() t = Concat<axis=0>(n, r) f = Reshape(x, t) "
        "c = Sub(f, b4) d = Div(c, v4) w = Transpose(w3x4) h = MatMul(d, w) a = Tanh(h) "
        "g = Gemm(a, w3x1, b1) k = Mul(g, v1) o = Add(k, b1) y = Squeeze(o, r)",
    ),
    "PyTorch, batch norm": (
        "N,2,2",
        "p = BatchNormalization(x, g2, b2, m2, v2) f = Flatten(p) h = Gemm(f, w4x8, b8) "
        "n = BatchNormalization<epsilon=0.1>(h, g8, b8, m8, v8) a = Relu(n) d = Dropout(a) "
        "q = BatchNormalization(d, g8, b8, m8, v8) y = Gemm(q, w8x2)",
    ),
    "Keras": (
        "N,4",
        "r = Mul(x, v1) m = MatMul(r, w4x8) h = Add(m, b8) k = Mul(h, g8) n = Add(k, m8) "
        "a = Sigmoid(n) o = MatMul(a, w8x3) z = Add(o, b3) s = Softmax(z) y = Identity(s)",
    ),
    "two activations": ("N,4", HIDDEN + "s = Sub(b8, a) y = Tanh(s)"),
}


def graph(folder, shape, body):
    model = parser.parse_model(
        '<ir_version: 8, opset_import: ["": 17]> '
        f"net (float[{shape}] x) => (float[] y) {{ {body} }}"
    )
    random = np.random.default_rng(1)
    for name in sorted({name for node in model.graph.node for name in node.input if name[1:]}):
        values = random.normal(size=[int(size) for size in name[1:].split("x")])
        values = np.abs(values) + 0.5 if name[0] == "v" else values
        model.graph.initializer.append(numpy_helper.from_array(values.astype(np.float32), name))
    onnx.save(model, folder / "net.onnx")
    return folder / "net.onnx"


@pytest.mark.parametrize("kind", GRAPHS)
def test_onnx(tmp_path, kind):
    shape, body = GRAPHS[kind]
    path = graph(tmp_path, shape, body)
    x = (X[:1] if shape == "4" else X[:5]) / 4
    feed = x.reshape([int(size) for size in shape.replace("N", "5").split(",")])
    (expected,) = onnxruntime.InferenceSession(path).run(None, {"x": feed})
    outputs = mlpbp.predict(mlpbp.from_onnx(path), x).outputs
    assert outputs == pytest.approx(expected.reshape(len(x), -1), abs=1e-5)


@pytest.mark.parametrize(
    ("shape", "body", "message"),
    [
        ("N,4", HIDDEN + "e = Elu(a) y = LogSoftmax(e)", "operators 'Elu', 'LogSoftmax'"),
        ("1,1,4,4", "y = Conv(x, w1x1x3x3)", "unsupported operator 'Conv'"),
        ("N,4", HIDDEN + "y = Add(a, h)", "'Add' on a branch"),
        ("N,4", HIDDEN + "y = Div(b8, a)", "'Div' with a constant as its first"),
        ("N,4", HIDDEN + "i = Cast<to=7>(a) y = Cast<to=1>(i)", "'Cast' to round"),
        ("8,4", HIDDEN + "y = Softmax<axis=0>(a)", "'Softmax' on another axis"),
        ("N,4", HIDDEN + "y = ArgMax(a)", "'ArgMax' on another axis"),
        ("2,4", HIDDEN + "y = Mul(a, w2x8)", "'Mul' to treat the samples"),
        ("2,4", "y = Gemm(x, w4x8, w2x8)", "'Gemm' to treat the samples"),
        ("N,4", HIDDEN + "s = Softmax(a) y = MatMul(s, w8x2)", "after a Softmax"),
        ("1,3,4", "y = MatMul(x, w4x2)", "'MatMul' on a part of each sample"),
        ("N,K", "y = MatMul(x, w4x2)", "size of the input 'x' is open"),
        ("N,4", "y = MatMul(x, w5x2)", "cannot be run"),
        ("N,4", "y = Identity(x)", "no dense layer"),
    ],
)
def test_what_is_not_a_dense_network_is_named(tmp_path, shape, body, message):
    with pytest.raises(InputError, match=f"net.onnx.*{message}"):
        mlpbp.from_onnx(graph(tmp_path, shape, body))


@pytest.mark.parametrize("end", ["", "s = Softmax(z)", "s = Sigmoid(z)", "s = Relu(z)"])
def test_a_graph_that_ends_in_argmax_is_a_classifier(tmp_path, end):
    choice = f"i = ArgMax<axis=-1, keepdims=0>({end[:1] or 'z'}) y = Cast<to=1>(i)"
    path = graph(tmp_path, "N,4", f"{HIDDEN} z = Gemm(a, w8x3) {end} {choice}")
    (expected,) = onnxruntime.InferenceSession(path).run(None, {"x": X - X.mean(0)})
    found = mlpbp.predict(mlpbp.from_onnx(path), X - X.mean(0)).classes
    assert found.astype(int).tolist() == expected.tolist() and len(set(found)) > 1
    assert mlpbp.from_onnx(path, classes="abc").classes == tuple("abc")


@pytest.mark.parametrize("kind", ["softmax", "logistic", "logits"])
def test_a_classifier_of_raw_readings_goes_on_learning_by_cross_entropy(tmp_path, kind):
    x = np.random.default_rng(0).integers(0, 1024, (300, 3)).astype(np.float32)
    y = (x[:, 0] > x[:, 2]) * 1 if kind == "logistic" else x.argmax(axis=1)
    peer = MLPClassifier((16,), max_iter=8, learning_rate_init=0.01, random_state=0).fit(x, y)
    exported = to_onnx(peer, x[:1], options={"zipmap": False})
    for node in exported.graph.node:
        if kind == "logits" and node.op_type == "Softmax":
            node.op_type = "Identity"
    onnx.save(exported, tmp_path / "m.onnx")
    model, data = mlpbp.from_onnx(tmp_path / "m.onnx"), mlpbp.Dataset(x, y.astype(str))
    assert model.softmax == (kind == "softmax")
    run = mlpbp.train(data, model=model, epochs=20, rate=0.5)
    assert run.settings.output_activation == "softmax" and run.accuracy > peer.score(x, y) + 0.02


def test_names_must_suit_the_network(tmp_path):
    path = graph(tmp_path, *GRAPHS["Keras"])
    for names, message in (
        ({"classes": ["a", "b"]}, "for 3 classes"),
        ({"classes": ["a", "b", "a"]}, "for 3 classes"),
        ({"inputs": ["a"]}, "has 4 inputs"),
    ):
        with pytest.raises(InputError, match=message):
            mlpbp.from_onnx(path, **names)
    with pytest.raises(InputError, match="final sigmoid"):
        mlpbp.from_onnx(graph(tmp_path, "N,4", "y = MatMul(x, w4x1)"), classes=["no", "yes"])


def test_weights_in_a_second_file_and_damaged_files(tmp_path):
    path = graph(tmp_path, *GRAPHS["PyTorch"])
    whole = path.read_bytes()
    onnx.save(
        onnx.load(path), path, save_as_external_data=True, location="w.data", size_threshold=0
    )
    assert mlpbp.from_onnx(path).shape == "4-8-3"
    (tmp_path / "w.data").unlink()
    with pytest.raises(InputError, match=r"Copy its \.data file"):
        mlpbp.from_onnx(path)
    for content in (b"", b"a,b\n1,2\n", whole[: len(whole) // 2]):
        path.write_bytes(content)
        with pytest.raises(InputError, match=r"net\.onnx is damaged or is not an ONNX file"):
            mlpbp.from_onnx(path)


def test_a_changed_byte_never_gives_a_traceback(tmp_path):
    path = graph(tmp_path, *GRAPHS["PyTorch, batch norm"])
    whole, random, refused = path.read_bytes(), np.random.default_rng(2), 0
    for at in random.integers(0, len(whole), 300):
        path.write_bytes(whole[:at] + random.bytes(1) + whole[at + 1 :])
        try:
            mlpbp.from_onnx(path)
        except InputError:
            refused += 1
    assert refused > 50


def test_the_command(tmp_path):
    path, output = graph(tmp_path, *GRAPHS["Keras"]), tmp_path / "m.json"
    names = "--inputs", "a, b,c,d", "--classes", 'rest,"wave, slow",shake'
    printed = shell(sys.executable, "-m", "mlpbp", "import", path, "-o", output, *names).stdout
    assert "4-8-3 (sigmoid, linear, softmax)" in printed
    model = Model.load(output)
    assert (model.inputs.names, model.classes) == (tuple("abcd"), ("rest", "wave, slow", "shake"))


def test_an_oversized_onnx_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.onnx").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(mlpbp.InputError, match="over the limit"):
        mlpbp.from_onnx(path)


def test_a_forest_is_refused_by_its_operator(tmp_path):
    forest = RandomForestClassifier(2, random_state=0).fit(X, THREE)
    onnx.save(to_onnx(forest, X[:1]), tmp_path / "forest.onnx")
    with pytest.raises(InputError, match="unsupported operator 'TreeEnsembleClassifier'"):
        mlpbp.from_onnx(tmp_path / "forest.onnx")


@pytest.mark.parametrize("read", [mlpbp.from_onnx, mlpbp.from_tflite])
def test_a_librarys_own_file_is_named(tmp_path, read):
    (tmp_path / "m.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    (tmp_path / "m.pkl").write_bytes(pickle.dumps({}))
    for name, member in (("m.keras", "metadata.json"), ("m.pt", "m/data.pkl")):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "{}")
    for name, kind in (("h5", "Keras"), ("keras", "Keras"), ("pt", "pickle"), ("pkl", "pickle")):
        with pytest.raises(InputError, match=f"is a {kind}"):
            read(tmp_path / f"m.{name}")


@pytest.mark.parametrize(
    ("name", "scaler"), [(None, scalers.StandardScaler), ("minmax", scalers.MinMaxScaler)]
)
@pytest.mark.parametrize("columns", ["a b c d y", "y Id a b c d", "label a b c d", "d c b a y"])
def test_a_scaler_that_the_file_lacks_is_fitted_again(tmp_path, name, scaler, columns):
    x = X.astype(float)
    # The second scaler is in the file, and comes after the one that is not.
    pipeline = make_pipeline(scaler(), scalers.RobustScaler(), classifier()).fit(x, TWO)
    onnx.save(to_onnx(pipeline[1:], X[:1]), tmp_path / "m.onnx")
    frame = pd.DataFrame(x, columns=list("abcd")).assign(label=TWO, Id=range(60))
    frame["y"] = THREE if columns.startswith("y") else TWO
    frame[columns.split()].to_csv(tmp_path / "readings.csv", index=False)
    model = mlpbp.from_onnx(
        tmp_path / "m.onnx",
        inputs=list("abcd") if columns.startswith("d") else (),
        scale_from=tmp_path / "readings.csv",
        scaler=name,
    )
    assert model.inputs.names == tuple("abcd")
    check_like(pipeline, model, x)
