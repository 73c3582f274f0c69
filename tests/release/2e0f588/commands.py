"""A script written against the commands of release 0.1.0: options and JSON. Never edit it."""

import contextlib
import io
import json
import re
import runpy
import sys
from pathlib import Path

SETTINGS = "--hidden --activation --output-activation --epochs --target-mse --rate --momentum"
SETTINGS += " --batch --seed --target --format --model --json --report"
OPTIONS = {
    "compare": f"{SETTINGS} --label --task --test",
    "train": f"{SETTINGS} --label --task --test -o --output",
    "robot": f"{SETTINGS} --map --starts --seconds --noise --wiring --train-on-board --picture -o",
    "predict": "--target --format --label --json",
    "import": "-o --output --inputs --classes",
    "quantize": "-o --output --test --label --json",
    "export": "--to -o --output --format",
    "paper": "--target --format --json --report --csv --vcd",
    "board": "--socket --eeprom --model",
    "boards": "--probe --json",
    "flash": "--model",
    "eeprom save": "--target",
    "eeprom load": "-o --output --target",
    "install": "--ampy --drive",
}
RUN = "target format virtual port task mse accuracy rmse us cycles host_timed notes"


def mlpbp(line, status=0):
    """As `python -m mlpbp`, without the wait for a new process."""
    sys.argv[1:] = line.split()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            runpy.run_module("mlpbp", run_name="__main__")
        except SystemExit as end:
            assert (end.code or 0) == status, line
        else:
            assert status == 0, line
    return json.loads(output.getvalue()) if "--json" in line else output.getvalue()


def has(document, keys):
    assert set(keys.split()) <= set(document), set(keys.split()) - set(document)


for command, options in OPTIONS.items():
    has(re.findall(r"-[-\w]+", mlpbp(f"{command} --help")), options)

shape = "--hidden 4,3 --activation tanh,relu --output-activation sigmoid --seed 2"
steps = "--epochs 2 --target-mse 0.0001 --rate 0.1 --momentum 0.5 --batch 4"
(run,) = mlpbp(f"train iris {shape} {steps} --format q16 -o iris.json --json")["runs"]
has(run, f"{RUN} epochs curve")
has(run["us"], "IRPM FFM-1 FFM-2 FFM-3 EM BPM-1 BPM-2 BPM-3 epoch")
assert (run["format"], run["task"], run["rmse"]) == ("q16", "classification", None)
assert run["epochs"] == len(run["curve"]) == 2

Path("flowers.csv").write_text("5.1,3.5,1.4,0.2\n6.7,3.0,5.2,2.3\n")
(run,) = mlpbp("predict iris.json flowers.csv --target cpython --json")["runs"]
has(run, f"{RUN} outputs classes")
has(run["us"], "FFM-1 sample")
assert len(run["outputs"]) == len(run["classes"]) == 2 and run["mse"] is None

both = mlpbp("compare xor --target cpython --target avr --format q16 --epochs 2 --json")
assert both["agree"] is True and both["failures"] == {}
has(both["runs"][1], f"{RUN} epochs curve agrees difference")
has(both["runs"][1]["cycles"], "IRPM FFM-1 FFM-2 EM BPM-1 BPM-2 epoch")
failed = mlpbp("compare xor --target avr@nowhere --format q16 --epochs 1 --json", status=1)
assert failed["agree"] is False and len(failed["failures"]) == 1

cost = mlpbp("quantize iris.json iris -o iris8.json --json")
has(cost, "runs samples held_out changed_classes largest_difference")
has(cost["runs"][1], f"{RUN} bytes")
mlpbp("export iris8.json --to c -o iris_c --format int8")
assert Path("iris_c/model.h").exists()

paper = mlpbp("paper --target cpython --format f32 --csv times.csv --json")
has(paper, "target virtual host_timed times lines convergence memory probe disagreements")
has(paper["times"][0], "source hidden ms cycles")
has(paper["lines"][0], "source module slope intercept r2 measured predicted")
has(paper["convergence"][0], "format hidden converged epochs seconds curve")

trial = mlpbp("robot robot1 --target cpython --map room --seconds 1 --epochs 2 --json")
has(trial, "runs data network seconds noise seed notes failures")
(drive,) = trial["runs"]
has(drive, "map target format virtual port wiring mse us cycles host_timed starts collision_free")
has(drive, "collisions distance mean_speed coverage least_coverage scraping spinning stuck")
has(drive["starts"][0], "start end collisions distance mean_speed coverage")

(board,) = mlpbp("boards nowhere --json")["boards"]
has(board, "port usb_id likely targets firmware version ulab free virtual error")
mlpbp("train nothing.csv", status=2)
print("ok")
