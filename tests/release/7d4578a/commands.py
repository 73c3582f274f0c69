"""A script written against release 7d4578a's commands for signals, with JSON. Never edit it."""

import contextlib
import io
import json
import re
import runpy
import shutil
import sys
from pathlib import Path

shutil.copytree(Path(__file__).with_name("files"), ".", dirs_exist_ok=True)
RECORDED = json.loads(Path("recorded.answers").read_text())

SIGNALS = "--inputs --ignore --window --kind --strictness"
OPTIONS = {
    "train": SIGNALS,
    "compare": f"{SIGNALS} --modules",
    "listen": "--baud --format --json",
    "record": "-o --output --baud --seconds --samples --movement --threshold",
    "export": "--name --listen",
    "studio": "--no-browser --port",
}
RUN = "target format engine virtual port task inputs estimate mse accuracy confusion rmse us cycles"
RUN += " host_timed notes"


def mlpbp(line):
    """As `python -m mlpbp`, without the wait for a new process."""
    sys.argv[1:] = line.split()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            runpy.run_module("mlpbp", run_name="__main__")
        except SystemExit as end:
            assert not end.code, line
    return output.getvalue()


def run_of(line, keys):
    (run,) = json.loads(mlpbp(f"{line} --json"))["runs"]
    assert set(keys.split()) <= set(run), set(keys.split()) - set(run)
    return run


def listen(line):
    return [json.loads(answer) for answer in mlpbp(f"listen {line} --json").splitlines()]


for command, options in OPTIONS.items():
    assert set(options.split()) <= set(re.findall(r"-[-\w]+", mlpbp(f"{command} --help"))), command

for name in ("movements", "states"):
    answers = listen(f"v3-{name}.json {name}.csv --format q16")
    found = [[answer["row"], answer["class"], round(answer["score"], 10)] for answer in answers]
    assert found == RECORDED[f"listen {name} q16"], name
assert "none of these" in mlpbp("listen v3-movements.json movements.csv")

run = run_of("predict v3-movements.json studio", f"{RUN} outputs classes familiar")
assert run["classes"] == RECORDED["predict movements f32"]["classes"] and all(run["familiar"])
assert run["confusion"]["left"] == {"left": 8, "right": 0, "shake": 0} and run["estimate"] is None

run = run_of("train studio --window whole -o gestures.json", f"{RUN} epochs curve")
assert run["estimate"] > 0.9 and run["inputs"] == ["x", "y", "z"] and run["engine"] == "c"
heard = [answer["class"] for answer in listen("gestures.json movements.csv")]
assert [name for name in heard if name] == ["left", "shake", "right", "left"], heard

run = run_of("train states --window 32 --kind states --strictness 0 --ignore z -o states.json", RUN)
assert run["estimate"] > 0.9 and run["inputs"] == ["x", "y"]
heard = [answer["class"] for answer in listen("states.json states/run.csv")]
assert len(heard) >= 10 and set(heard) == {"run"}, heard

run = run_of("train plants.csv --inputs moisture,soil,warmth", RUN)
assert run["inputs"] == ["moisture", "soil", "warmth"] and run["estimate"] > 0.8

mlpbp("export gestures.json --to arduino --format q16 --listen -o Gestures")
assert "read_sensor" in Path("Gestures/Gestures.ino").read_text()
mlpbp("export gestures.json --to micropython -o board")
assert "read_sensor" in Path("board/main.py").read_text()
print("ok")
