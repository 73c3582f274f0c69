"""Imported .tflite networks give the outputs of LiteRT's own interpreter."""

import flatbuffers
import numpy as np
import pytest
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter, OpResolverType
from click.testing import CliRunner

import mlpbp
from mlpbp import InputError, Model
from mlpbp.cli.convert import import_

X = np.random.default_rng(0).uniform(-1, 1, (40, 6)).astype(np.float32)
FUSED = schema.ActivationFunctionType


class Network:
    """Writes a file step by step. With a `step`, its signals are in int8 too."""

    def __init__(self, shape=(1, 6), step=None):
        self.random = np.random.default_rng(1)
        self.graph = schema.SubGraphT(tensors=[], operators=[])
        self.model = schema.ModelT(3, [], [self.graph], buffers=[schema.BufferT()])
        self.shape, self.step = shape, None
        self.last = self.tensor(np.float32, shape)
        self.graph.inputs = [self.last]
        if step:
            self.add("QUANTIZE", steps=(step, 3))

    def tensor(self, kind, shape, data=None, steps=None):
        tensor = schema.TensorT(
            list(shape), getattr(schema.TensorType, np.dtype(kind).name.upper())
        )
        if steps:
            scale, zero = np.broadcast_arrays(np.atleast_1d(steps[0]), steps[1])
            tensor.quantization = schema.QuantizationParametersT(
                scale=scale.tolist(), zeroPoint=zero.tolist()
            )
        if data is not None:
            tensor.buffer = len(self.model.buffers)
            self.model.buffers.append(schema.BufferT(np.asarray(data, kind).ravel().view(np.uint8)))
        self.graph.tensors.append(tensor)
        return len(self.graph.tensors) - 1

    def operator(self, name, inputs, output, options=None):
        code = getattr(schema.BuiltinOperator, name)
        self.model.operatorCodes.append(schema.OperatorCodeT(min(code, 127), builtinCode=code))
        kind = getattr(schema.BuiltinOptions, type(options).__name__[:-1], 0)
        index = len(self.model.operatorCodes) - 1
        self.graph.operators.append(schema.OperatorT(index, inputs, [output], kind, options))
        return output

    def add(self, name, *others, options=None, shape=None, steps=None, first=False):
        self.shape, self.step = shape or self.shape, steps and steps[0]
        output = self.tensor(np.int8 if steps else np.float32, self.shape, steps=steps)
        inputs = [*others, self.last] if first else [self.last, *others]
        self.last = self.operator(name, inputs, output, options)
        return self

    def dense(self, units, fused=FUSED.NONE, kind=np.float32, each=False, steps=None, bias=True):
        weights = self.random.normal(0, 0.5, (units, self.shape[-1]))
        biases, scale = self.random.normal(0, 0.3, units), None
        if kind == np.int8:
            scale = abs(weights).max(axis=1 if each else None) / 127
            weights = np.round(weights / np.reshape(scale, (-1, 1)))
        matrix = self.tensor(kind, weights.shape, weights, scale is not None and (scale, 0))
        if kind == np.float16:
            matrix = self.operator("DEQUANTIZE", [matrix], self.tensor(np.float32, weights.shape))
        if self.step:
            scale = scale * self.step
            added = self.tensor(np.int32, [units], np.round(biases / scale), (scale, 0))
        else:
            added = self.tensor(np.float32, [units], biases) if bias else -1
        options, shape = schema.FullyConnectedOptionsT(fused), (*self.shape[:-1], units)
        return self.add("FULLY_CONNECTED", matrix, added, options=options, shape=shape, steps=steps)

    def by_constant(self, name, fused=FUSED.NONE, first=False):
        values = self.tensor(np.float32, self.shape[-1:], self.random.uniform(1, 2, self.shape[-1]))
        options = getattr(schema, f"{name.title()}OptionsT")(fused)
        return self.add(name, values, options=options, first=first)

    def flatten(self):
        shape = (1, int(np.prod(self.shape)))
        return self.add("RESHAPE", self.tensor(np.int32, [2], shape), shape=shape)

    def softmax(self, beta=1.0, steps=None):
        return self.add("SOFTMAX", options=schema.SoftmaxOptionsT(beta), steps=steps)

    def save(self, folder):
        self.graph.outputs, builder = [self.last], flatbuffers.Builder()
        builder.Finish(self.model.Pack(builder), b"TFL3")
        (folder / "net.tflite").write_bytes(builder.Output())
        return folder / "net.tflite"


def keras():
    return Network().dense(8, FUSED.RELU).dense(5, FUSED.RELU).dense(3).softmax()


def whole(fused=FUSED.RELU, each=False):
    network = Network(step=1 / 120).dense(8, fused, np.int8, each, steps=(4 / 255, -128))
    network.dense(3, kind=np.int8, each=each, steps=(1 / 20, 5))
    return network.softmax(steps=(1 / 256, -128)).add("DEQUANTIZE")


def scaled():
    network = Network((1, 2, 3)).by_constant("SUB").by_constant("DIV").flatten().dense(4)
    network.by_constant("MUL").by_constant("ADD", FUSED.RELU, first=True).dense(2)
    return network.by_constant("SUB", first=True)


# How each is made, its activations, and how far LiteRT's rounding may take it from ours.
NETWORKS = {
    "Keras": (keras, "relu relu linear", 1e-5),
    "curves": (
        lambda: Network().dense(4, bias=False).add("TANH").dense(1).add("LOGISTIC"),
        "tanh sigmoid",
        1e-5,
    ),
    "beta": (lambda: Network().dense(4).add("RELU").dense(3).softmax(0.5), "relu linear", 1e-5),
    "scaled": (scaled, "relu linear", 1e-5),
    "float16": (lambda: Network().dense(4, FUSED.RELU, np.float16).dense(2), "relu linear", 1e-5),
    "int8 weights": (lambda: Network().dense(4, FUSED.RELU, np.int8).dense(2), "relu linear", 0.02),
    "int8": (whole, "relu linear", 0.03),
    "int8 for each neuron": (lambda: whole(each=True), "relu linear", 0.03),
    "int8, whose range is the ReLU": (lambda: whole(FUSED.NONE), "relu linear", 0.03),
}


def interpreted(path):
    plain = OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
    interpreter = Interpreter(str(path), experimental_op_resolver_type=plain)
    interpreter.allocate_tensors()
    (given,), (answer,) = interpreter.get_input_details(), interpreter.get_output_details()
    for row in X:
        interpreter.set_tensor(given["index"], row.reshape(given["shape"]))
        interpreter.invoke()
        yield interpreter.get_tensor(answer["index"])[0]


@pytest.mark.parametrize("name", NETWORKS)
def test_outputs_match_the_interpreters(tmp_path, name):
    make, activations, tolerance = NETWORKS[name]
    model = mlpbp.from_tflite(path := make().save(tmp_path))
    assert [layer.activation for layer in model.layers] == activations.split()
    expected = np.array(list(interpreted(path)))
    assert np.ptp(expected, axis=0).max() > 5 * tolerance
    assert mlpbp.predict(model, X).outputs == pytest.approx(expected, abs=tolerance)


def joined():
    network = Network().dense(6)
    return network.add("ADD", network.graph.inputs[0])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Network().add("CONV_2D").add("GELU").dense(2), "uses 'CONV_2D', 'GELU', which"),
        (lambda: Network().dense(2, FUSED.RELU6), "uses 'RELU6'"),
        (lambda: Network().add("STRIDED_SLICE").dense(2), "uses 'STRIDED_SLICE'"),
        (joined, "ADD joins two branches"),
        (lambda: Network().by_constant("DIV", first=True).dense(2), "DIV does more than scale"),
        (lambda: Network((1, 2, 3)).dense(2), "no Flatten"),
        (lambda: keras().dense(2), "goes on after a Softmax"),
        (lambda: Network().flatten(), "no dense layer"),
        (lambda: Network((1, 10**9)).flatten(), "10,000 inputs"),
        (lambda: Network((1, 5000)).add("RELU"), "5,000,000 weights"),
        (lambda: [n := Network(), *(n.add("RELU") for _ in range(1001))][0], "1,000 operators"),
    ],
)
def test_what_cannot_be_imported_is_named(tmp_path, make, message):
    with pytest.raises(InputError, match=rf"net\.tflite .*{message}"):
        mlpbp.from_tflite(make().save(tmp_path))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("make", [scaled, whole])
def test_damage_never_gives_a_traceback(tmp_path, make):
    path = make().save(tmp_path)
    content, random, refused = path.read_bytes(), np.random.default_rng(2), 0
    for size in (0, 7, 20, len(content) // 2):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"net\.tflite is damaged"):
            mlpbp.from_tflite(path)
    for at in random.integers(0, len(content), 300):
        path.write_bytes(content[:at] + random.bytes(1) + content[at + 1 :])
        try:
            mlpbp.from_tflite(path)
        except InputError as error:
            refused += "net.tflite" in str(error)
    assert refused > 50


def test_the_command_tells_the_form_from_the_content(tmp_path):
    path, output = keras().save(tmp_path).rename(tmp_path / "net.lite"), tmp_path / "m.json"
    result = CliRunner().invoke(import_, [str(path), "-o", str(output), "--classes", "a,b,c"])
    assert result.exit_code == 0 and Model.load(output).classes == ("a", "b", "c")


def as_c(content, number="0x{:02x}"):
    lines = (content[at : at + 12] for at in range(0, len(content), 12))
    return ",\n".join("  " + ", ".join(map(number.format, line)) for line in lines)


@pytest.mark.parametrize(
    ("source", "number", "encoding"),
    [
        ("unsigned char net[] = {\n%s\n};\nunsigned int net_len = 9;\n", "0x{:02x}", "utf-8"),
        (
            "// {1}\nint sizes[] = {6, 300};\nalignas(8) const uint8_t m[] = { /* 1 */ %s, };",
            "{}U",
            "utf-8",
        ),
        ("namespace a {\r\nconst unsigned char model[] = {\r\n%s};}", "0X{:X}", "utf-16"),
    ],
)
def test_a_c_array_gives_the_files_model(tmp_path, source, number, encoding):
    path, header = keras().save(tmp_path), tmp_path / "model.h"
    header.write_text(source % as_c(path.read_bytes(), number), encoding)
    result = CliRunner().invoke(import_, [str(header), "-o", str(tmp_path / "m.json")])
    assert "--scale-from" in result.output
    outputs = mlpbp.predict(tmp_path / "m.json", X).outputs
    assert outputs == pytest.approx(np.array(list(interpreted(path))), abs=1e-5)


def test_c_without_one_whole_network_is_refused(tmp_path):
    first, second = (as_c(make().save(tmp_path).read_bytes()) for make in (keras, whole))
    for source, message in (
        ("extern const unsigned char model[];", "give the .cpp"),
        (f"char a[] = {{{first[:500]}", "no whole array"),
        (f"char a[] = {{{first}}}, b[] = {{{second}}};", "holds 2 networks"),
    ):
        (tmp_path / "model.h").write_text(source)
        with pytest.raises(InputError, match=message):
            mlpbp.from_tflite(tmp_path / "model.h")


@pytest.mark.parametrize("make", [keras, scaled])
def test_the_users_scaling_comes_before_the_network(tmp_path, make):
    path, output = make().save(tmp_path), tmp_path / "m.json"
    options = ["--subtract", "-4,-4,-2000", "--divide", "[8. 8. 4e3]"]
    assert CliRunner().invoke(import_, [str(path), "-o", str(output), *options]).exit_code == 0
    raw = X * [8, 8, 4000, 8, 8, 4000] - [4, 4, 2000, 4, 4, 2000]
    expected = np.array(list(interpreted(path)))
    assert mlpbp.predict(output, raw).outputs == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"divide": [1, 2, 3, 4]}, "4 numbers, but the network has 6"),
        ({"divide": 0}, "holds a 0"),
        ({"subtract": np.nan}, "not a finite number"),
        ({"subtract": "mean"}, "takes numbers"),
        ({"scaler": "minmax"}, "Add --scale-from"),
        ({"scale_from": X, "divide": 2}, "not both"),
        ({"scale_from": X[:, :4]}, "4 columns of readings"),
        ({"scale_from": X, "scaler": "robust"}, "standard"),
    ],
)
def test_a_scaling_that_does_not_suit(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        mlpbp.from_tflite(keras().save(tmp_path), **options)
