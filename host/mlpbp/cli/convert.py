"""import, quantize and export."""

import csv
from typing import Any

import click

import mlpbp
from mlpbp.cli import options
from mlpbp.network.settings import EXPORTS

_output = options.output("The model file to write.", required=True)


def _names(_context: click.Context, _option: click.Parameter, text: str | None) -> list[str]:
    """As in a CSV header, a name that holds a comma goes in double quotes."""
    return [name for row in csv.reader((text or "").splitlines()) for name in row]


def _numbers(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    """As Python prints a list or an array, or just with commas."""
    if text is None:
        return None
    try:
        return [float(cell) for cell in text.strip("[]{}() ").replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not numbers with commas between them.") from None


@click.command("import")
@click.argument("file", metavar="FILE")
@_output
@click.option("--inputs", metavar="A,B,...", callback=_names, help="Name the inputs, in order.")
@click.option("--classes", metavar="A,B,...", callback=_names, help="Name the classes, in order.")
@click.option(
    "--subtract",
    metavar="N,N,...",
    callback=_numbers,
    help="What you took from each reading before training.",
)
@click.option(
    "--divide", metavar="N,N,...", callback=_numbers, help="What you then divided each by."
)
@click.option("--scale-from", metavar="DATA", help="Or the readings that you fitted a scaler to.")
@click.option(
    "--scaler",
    type=click.Choice(["standard", "minmax"]),
    help="Which scaler that was. Default: standard.",
)
def import_(file: str, output: str, **given: Any) -> None:
    """Make a model file from a dense ONNX or TensorFlow Lite network.

    FILE is .onnx, .tflite, or a .tflite file as a C array, such as model.h. It may come from
    PyTorch, Keras or skl2onnx, and may end in a softmax.

    \b
    Examples:
      mlpbp import gestures.onnx -o gestures.json --classes rest,wave,shake
      mlpbp import model.h -o plants.json --scale-from plants.csv
    """
    from mlpbp.cli import terminal
    from mlpbp.convert.importers.tflite_file import is_tflite
    from mlpbp.data.names import listed

    model = (mlpbp.from_tflite if is_tflite(file) else mlpbp.from_onnx)(file, **given)
    model.save(output)
    steps = [layer.activation for layer in model.layers]
    if model.softmax:
        steps.append("softmax")
    task = f"classification: {listed(model.classes)}" if model.classes else "regression"
    terminal.say(f"Wrote {output}: {model.shape} ({', '.join(steps)}), {task}.")
    if not model.classes:
        terminal.say("If its outputs are scores for classes, name those with --classes.")
    if given["scale_from"] and not given["scaler"]:
        terminal.say(
            f"It scales readings as a StandardScaler fitted to {given['scale_from']} does. "
            "For a MinMaxScaler, add --scaler minmax."
        )
    elif model.inputs.scale is None:
        terminal.say(
            "It takes its inputs unscaled. If you scaled the readings before training, say how "
            "with --subtract and --divide, or with --scale-from."
        )


@click.command()
@click.argument("model")
@options.data
@_output
@options.test
@options.label
@options.as_json
def quantize(
    model: str, data: Any, output: str, test: Any, label: tuple[str, ...], as_json: bool
) -> None:
    """Convert a model to int8, and report what that cost.

    DATA calibrates it: give readings like those that it will meet, such as its training data.

    \b
    Example:
      mlpbp quantize digits.json digits -o digits8.json
    """
    from mlpbp.cli import terminal
    from mlpbp.convert.int8_cost import Cost
    from mlpbp.training.samples import load_for

    original = mlpbp.Model.load(model)
    with terminal.progress_bars():
        samples = load_for(original, data, label, purpose="test")
    held_out = samples.test if test is None else load_for(original, test, label, purpose="test")
    quantized = mlpbp.quantize(original, samples)
    cost = Cost.of(original, quantized, held_out or samples, held_out is not None)
    quantized.save(output)
    if as_json:
        terminal.show_json(cost.to_json())
    else:
        terminal.show(cost.table())


@click.command()
@click.argument("model")
@click.option("--to", type=click.Choice(EXPORTS), required=True, help="What kind of folder.")
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder to write.")
@click.option("--format", help="f32, q16 or int8. Default: the model's own; for micropython, f32.")
@click.option("--name", default="model", help="The prefix in place of model: NAME_predict, NAME.h.")
@click.option("--listen", is_flag=True, help="Make the example listen, and print each answer.")
def export(model: str, to: str, output: str, format: str | None, name: str, listen: bool) -> None:
    """Write a model as C, as a sketch or for MicroPython.

    The folder holds the library and an example, and works as it is. Export to it again after more
    training: files that you have changed are never replaced. Models of different names can share
    a folder and a program.

    \b
    Example:
      mlpbp export iris.json --to arduino -o Iris --format q16
    """
    from mlpbp.cli import terminal

    loaded = mlpbp.Model.load(model)
    notes = mlpbp.export(loaded, to, output, format, name=name, listen=listen)
    next_step = {
        "c": "Run make in it, then ./example.",
        "arduino": "Open its .ino file in the Arduino IDE.",
        "micropython": "Copy its files to the board.",
    }
    if listen:
        hears = loaded.window and loaded.window.sound
        then = "connect the microphone to A0" if hears else "fill in read_sensor"
        next_step["arduino"] = f"Open its .ino file in the Arduino IDE, and {then}."
    elif loaded.window and loaded.classes:
        next_step["arduino"] += " For a sketch that listens to your sensor instead, add --listen."
    terminal.say("\n".join([f"Wrote {output}. {next_step[to]}", *notes]))
