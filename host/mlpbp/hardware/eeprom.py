"""Keeping a model in the Mega's EEPROM. docs/spec/protocol.md has the layout."""

import json
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.connection import using
from mlpbp.network import model_file
from mlpbp.network.model import Model, as_model, from_document, to_document
from mlpbp.network.storage import fingerprint
from mlpbp.targets import avr_layout as layout
from mlpbp.targets import parse
from mlpbp.targets.avr import Avr, DoesNotFit, Region
from mlpbp.targets.avr_link import OK, Command
from mlpbp.targets.base import Target

ROOM = 4096 - 16  # less the two headers
SECONDS_PER_BYTE = 0.005  # 3.4 ms, and some to spare
MARK = b"mlpz"  # starts our note: the model file without its layers, compressed
FINGERPRINT_TAG = b"mlpf"  # ends it, so that another model's export refuses these weights


def save_to_eeprom(model: Model | str | Path, target: str | Target) -> None:
    """Store an f32 or q16 model on a Mega, with its scaling and its names.

    What tells an unfamiliar sample is stored too, if there is room.
    """
    model = as_model(model)
    if model.format == "int8":
        raise InputError("An int8 model lives in flash. Use `mlpbp flash --model MODEL`.")
    weights = layout.numbers(model, model.format).pack_weights(model.layers)
    for kept in (model, replace(model, familiar=None)):
        document = to_document(kept)
        del document["layers"]
        note = MARK + zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 9)
        note += struct.pack("<I", fingerprint(model)) + FINGERPRINT_TAG
        if (size := len(layout.shape(model.layers, model.format) + weights + note)) <= ROOM:
            break
    else:
        remedy = "Use smaller hidden layers"
        if model.format == "f32":
            remedy += ", or train with --format q16"
        raise DoesNotFit(
            f"For the EEPROM, {model.shape} in {model.format}", size, ROOM, remedy + "."
        )
    with _mega(target) as board:
        # The note tells of a softmax. Without it in the shape, any sketch can restore the weights.
        board.load(replace(model, softmax=False, cross_entropy=False), model.format)
        board.write(Region.SAMPLES, note)
        request = struct.pack("<H", len(note))
        if board.link.call(Command.SAVE, request, slow=size * SECONDS_PER_BYTE)[0] != OK:
            raise BoardError(f"The board on {board.port} refused to save. Reset it and try again.")


def load_from_eeprom(target: str | Target) -> Model:
    """The model that a Mega has stored, whether `save_to_eeprom` or a sketch saved it."""
    with _mega(target) as board:
        board.link.hello()
        status, reply = board.link.call(Command.RESTORE)
        if status != OK:
            raise BoardError(
                f"The EEPROM on {board.port} holds no whole model: none was saved, or the power "
                "failed during a save. Run `mlpbp eeprom save MODEL`."
            )
        model = layout.from_shape(reply[8:])
        numbers = layout.numbers(model, model.format)
        weights = board.read(Region.WEIGHTS, len(numbers.pack_weights(model.layers)))
        note = board.read(Region.SAMPLES, *struct.unpack_from("<H", reply, 6))
    model = replace(model, layers=tuple(numbers.unpack_weights(weights, model.layers)))
    if not note.startswith(MARK):
        return model
    try:
        document = json.loads(zlib.decompressobj().decompress(note[len(MARK) :]))
        document["layers"] = to_document(model)["layers"]
    except (zlib.error, ValueError, TypeError, RecursionError):
        raise BoardError("The stored model's names are unreadable. Save it again.") from None
    return from_document(model_file.from_json(json.dumps(document), "The EEPROM"))


@contextmanager
def _mega(target: str | Target) -> Iterator[Avr]:
    if not isinstance(target, Avr) and (
        isinstance(target, Target) or parse(target)[0] != "avr" or not parse(target)[1]
    ):
        raise InputError(
            "Only a Mega has an EEPROM: use avr@PORT or avr@auto. "
            "`mlpbp board avr --eeprom FILE` serves a virtual one that keeps it."
        )
    with using(target) as board:
        assert isinstance(board, Avr)
        yield board
