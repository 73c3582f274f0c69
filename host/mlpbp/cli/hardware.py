"""boards and flash."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import click

import mlpbp
from mlpbp.cli import options
from mlpbp.errors import MlpbpError

if TYPE_CHECKING:
    from mlpbp.hardware.ports import Port


@click.command()
@click.argument("ports", nargs=-1)
@click.option(
    "--probe",
    is_flag=True,
    help="Ask each board for its firmware and free memory. This stops a running program.",
)
@options.as_json
def boards(ports: tuple[str, ...], probe: bool, as_json: bool) -> None:
    """List the serial ports, and what is likely on each.

    Without --probe, no port is opened. Name PORTS to see only those, or a virtual board's.

    \b
    Example:
      mlpbp boards --probe
    """
    from mlpbp.cli import terminal

    found = mlpbp.boards(ports, probe=probe)
    if as_json:
        terminal.show_json({"boards": [asdict(port) for port in found]})
        return
    for port in found:
        terminal.say(_entry(port))
    if not ports and not any(port.targets for port in found):
        terminal.say(
            "Found no board. Plug one in with a cable that carries data. "
            "--target avr and --target micropython need none."
        )


def _entry(port: "Port") -> str:
    lines = [f"{port.port}: {port.likely}" + (f" [{port.usb_id}]" if port.usb_id else "")]
    if port.firmware:
        ulab = "" if port.firmware == "mlpbp" else f", ulab {port.ulab or 'absent'}"
        virtual = " (virtual)" if port.virtual else ""
        lines.append(f"{port.firmware} {port.version}{ulab}, {port.free:,} bytes free{virtual}")
    if port.error:
        lines.append(port.error)
    elif port.targets:
        lines.append(f"--target {port.targets[0]}@{port.port}")
    return "\n  ".join(lines)


@click.command()
@click.argument("port", default="auto")
@click.option("--model", metavar="FILE", help="Add this model, in int8.")
def flash(port: str, model: str | None) -> None:
    """Write the firmware to an Arduino Mega 2560, in place of its sketch, and check it.

    PORT is the board's serial port; by default, the only Mega that is plugged in.

    \b
    Example:
      mlpbp flash /dev/ttyACM0 --model digits.json
    """
    from mlpbp.cli import terminal

    terminal.remark("Writing through avrdude. Leave the board plugged in.")
    try:
        port = mlpbp.flash(port, model)
    except KeyboardInterrupt:
        raise MlpbpError("Interrupted, perhaps half written. Run `mlpbp flash` again.") from None
    also = f" and {model}" if model else ""
    terminal.say(f"The Mega on {port} has the firmware{also}, and answers.")
    terminal.say(f"Use --target avr@{port}" + (" --format int8" if model else ""))
