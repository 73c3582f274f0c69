"""The README's way from a folder of recordings to exported C that listens, by its commands."""

import json

import numpy as np
from arduino import shell
from exports import command, typed
from listening_chips import replaying
from signals import KNOWN, stream, write_movements


def test_from_a_folder_of_recordings_to_an_uno_that_listens(tmp_path):
    (tmp_path / "data").mkdir()
    write_movements(tmp_path / "data", takes=15)
    command(tmp_path, "train", "data", "-o", "gestures.json")
    made = [*KNOWN, "other", *reversed(KNOWN)]
    rows, names = stream(made), [name if name in KNOWN else None for name in made]
    np.savetxt(tmp_path / "stream.csv", rows, "%.3f", ",", header="x,y,z", comments="")
    heard = command(tmp_path, "listen", "gestures.json", "stream.csv", "--format", "q16", "--json")
    assert [json.loads(line)["class"] for line in heard.splitlines()] == names
    said = [name or "none of these" for name in names]

    export = "export", "gestures.json", "--format", "q16", "--listen"
    command(tmp_path, *export, "--to", "c", "-o", "c")
    shell("make", cwd=tmp_path / "c")
    without_last_rest = "\n".join(typed(rows[:-58]))
    assert shell(tmp_path / "c/example", input=without_last_rest).stdout.splitlines() == said

    verdict = command(tmp_path, *export, "--to", "arduino", "-o", "Gestures")
    assert "it fits an Uno" in " ".join(verdict.split())
    sketch = tmp_path / "Gestures/Gestures.ino"  # a quicker pace shortens the emulation
    sketch.write_text(sketch.read_text().replace("PACE = 20000;", "PACE = 1000;"))
    program = replaying(tmp_path / "Gestures", rows, "uno")
    assert program.talk(lines=1 + len(said), seconds=2)[1:] == said
    assert program.spare >= 500
