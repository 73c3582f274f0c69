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


@click.command("import")
@click.argument("file", metavar="FILE")
@_output
@click.option("--inputs", metavar="A,B,...", callback=_names, help="Name the inputs, in order.")
@click.option("--classes", metavar="A,B,...", callback=_names, help="Name the classes, in order.")
def import_(file: str, output: str, **names: Any) -> None:
    """Make a model file from a dense ONNX or TensorFlow Lite network.

    FILE is .onnx or .tflite. It may come from PyTorch, Keras or skl2onnx, and may end in a softmax.

    \b
    Example:
      mlpbp import gestures.onnx -o gestures.json --classes rest,wave,shake
    """
    from mlpbp.cli import terminal
    from mlpbp.convert.importers.tflite_file import is_tflite
    from mlpbp.data.names import listed

    model = (mlpbp.from_tflite if is_tflite(file) else mlpbp.from_onnx)(file, **names)
    model.save(output)
    steps = [layer.activation for layer in model.layers] + ["softmax"] * model.softmax
    task = f"classification: {listed(model.classes)}" if model.classes else "regression"
    terminal.say(f"Wrote {output}: {model.shape} ({', '.join(steps)}), {task}.")
    if not model.classes:
        terminal.say("If its outputs are scores for classes, name those with --classes.")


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
        next_step["arduino"] = "Open its .ino file in the Arduino IDE, and fill in read_sensor."
    elif loaded.window and loaded.classes:
        next_step["arduino"] += " For a sketch that listens to your sensor instead, add --listen."
    terminal.say("\n".join([f"Wrote {output}. {next_step[to]}", *notes]))
