"""mlpbp.robot and its command: the controller, the paper's tables, the targets and the output."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import mlpbp
from mlpbp.files import DEVICE
from mlpbp.targets.cpython import CPython

CONTROLLER = DEVICE / "robot.json"  # test_robot_examples.py shows it to be the default's network
UNSEEN = sorted(Path(__file__).parents[1].glob("fixtures/maps/*.json"))
BRIEF = {"maps": "room", "seconds": 3}


def command(*arguments):
    words = [sys.executable, "-m", "mlpbp", "robot", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=120)


def poses(data=None, **options):
    return mlpbp.robot(data, "cpython", **BRIEF | options).runs[0].poses


def test_the_controller_tours_each_built_in_map_without_a_collision():
    trial = mlpbp.robot(targets="cpython", model=CONTROLLER, starts=100)
    assert trial.model.shape == "3-16-2" and len(trial.runs) == 3
    for run in trial.runs:
        assert run.format == "q16" and run.poses.shape == (100, 1201, 3)
        assert run.collision_free >= 0.95 and run.mean_speed >= 0.2
        assert run.coverage > 0.35 and run.spinning + run.stuck < 0.01


def test_the_controller_tours_maps_that_it_was_not_tuned_on_with_noisy_sensors():
    runs = mlpbp.robot(targets="cpython", model=CONTROLLER, maps=UNSEEN, starts=20, noise=0.02).runs
    assert len(runs) == 4
    for run in runs:
        assert run.collision_free >= 0.9 and run.mean_speed >= 0.2 and run.coverage > 0.25


@pytest.mark.parametrize("format", ["f32", "q16"])
@pytest.mark.parametrize("depth", [1, 2, 3])
@pytest.mark.parametrize(
    ("table", "width", "goal"), [("robot1", 5, 0.01), ("robot2", 5, 0.024), ("robot3", 10, 0.024)]
)
def test_the_papers_tables_reach_its_mse(table, width, goal, depth, format):
    deeper = {"hidden": (width,) * depth} if depth > 1 else {}
    run = mlpbp.train(table, format=format, target_mse=goal, **deeper)
    assert run.model.shape == "3-" + f"{width}-" * depth + "2" and run.mse < goal


def test_the_mega_steers_exactly_as_the_hosts_model_and_micropython_nearly(mega):
    options = {"model": CONTROLLER, "maps": "flat", "starts": 3, "noise": 0.01}
    host, chip = mlpbp.robot(None, ["cpython", mega], seconds=30, **options).runs
    assert np.array_equal(host.poses, chip.poses) and host.distance > 5
    assert (chip.target, chip.format, chip.virtual, chip.host_timed) == ("avr", "q16", True, False)
    assert list(chip.us) == ["FFM-1", "FFM-2", "sample"] and 50 < chip.us["sample"] < 1800

    host, *boards = mlpbp.robot(
        None, ["cpython", mega, "micropython"], "f32", seconds=2, **options
    ).runs
    assert [board.host_timed for board in boards] == [False, True]
    for board in boards:
        assert board.poses == pytest.approx(host.poses, abs=0.01)


def test_training_on_the_board_gives_the_same_drive(mega):
    stages = set()
    options = BRIEF | {"epochs": 30, "progress": lambda name, *_: stages.add(name)}
    (run,) = mlpbp.robot("robot1", mega, train_on_board=True, **options).runs
    assert stages == {"training, avr q16", "avr q16"}
    assert np.array_equal(run.poses, poses("robot1", epochs=30))


def test_int8_drives_from_the_megas_flash():
    host, chip = mlpbp.robot(None, ["cpython", "avr"], "int8", model=CONTROLLER, **BRIEF).runs
    assert np.array_equal(host.poses, chip.poses) and chip.distance > 0.5


def test_every_step_asks_the_target_and_obeys_it():
    class Reverser(CPython):
        def predict(self, x):
            asked.append(x)
            return np.full((len(x), 2), -0.1)

    asked = []
    (run,) = mlpbp.robot(None, Reverser(), model=CONTROLLER, **BRIEF).runs
    assert len(asked) == 30 and asked[0].shape == (1, 3)
    assert run.mean_speed == pytest.approx(-0.1)


def test_a_seed_fixes_the_starts_and_the_noise_whatever_the_other_maps():
    options = {"model": CONTROLLER, "starts": 3, "noise": 0.05, "seconds": 3}
    first = poses(**options)
    both = mlpbp.robot(None, "cpython", maps=["hall", "room"], **options)
    assert np.array_equal(first, both.runs[1].poses)
    assert not np.array_equal(first[:, 0], poses(**options, seed=2)[:, 0])
    quiet = poses(**options | {"noise": 0})
    assert np.array_equal(first[:, 0], quiet[:, 0]) and not np.array_equal(first, quiet)


def test_an_edited_table_changes_the_behaviour():
    table = mlpbp.load_data("robot1")
    ahead, back = (
        mlpbp.robot(replace(table, y=sign * table.y), "cpython", maps="room", seconds=1).runs[0]
        for sign in (1, -1)
    )
    assert ahead.mean_speed > 0.3 and back.mean_speed < -0.3


def test_tables_2_and_3_are_driven_with_both_wirings():
    headed, meant = mlpbp.robot("robot2", "cpython", epochs=30, **BRIEF).runs
    assert (headed.wiring, meant.wiring) == (("front", "right", "left"), ("left", "front", "right"))
    assert np.array_equal(meant.poses, poses("robot2", epochs=30, wiring="Left, Front, RS"))
    assert not np.array_equal(headed.poses, meant.poses)


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("", [0, 1, 2, 3, 4]),
        ("FS (m),RS (m),LS (m),LW (m/s),RW (m/s)", [0, 1, 2, 3, 4]),
        ("left,front,right,right_wheel,leftWheel", [2, 0, 1, 4, 3]),
        ("rw,lw,ls,rs,fs", [4, 3, 2, 1, 0]),
    ],
)
def test_a_files_columns_are_matched_by_name(tmp_path, header, order):
    x = np.random.default_rng(0).uniform(0, 3, (18, 3))
    rows = np.hstack([x, x @ [[0.1, 0.1], [0.03, 0], [-0.02, 0.05]]])
    np.savetxt(tmp_path / "t.csv", rows[:, order], "%.4f", ",", header=header, comments="")
    linear = {"hidden": (), "format": "f32", "epochs": 600, "rate": 0.1}
    expected = poses(mlpbp.Dataset(rows[:, :3], rows[:, 3:]), **linear)
    assert poses(tmp_path / "t.csv", **linear) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"starts": 0}, "starts must be a whole number from 1"),
        ({"starts": 2.5}, "starts must be"),
        ({"seconds": float("nan")}, "seconds must be"),
        ({"noise": -1}, "noise must be"),
        ({"starts": 1000, "seconds": 3600}, "fewer starts"),
        ({"maps": "moon"}, "room, hall, flat"),
        ({"maps": 3}, "A map is"),
        ({"wiring": "left,left,front"}, "each sensor once"),
        ({"data": "xor"}, "has five"),
        ({"model": CONTROLLER, "epochs": 3}, "Leave out --epochs"),
        ({"model": mlpbp.Model((mlpbp.Layer(np.ones((1, 3)), "relu"),))}, "2-1 network cannot"),
        ({"targets": "micropython", "format": "int8"}, "does not run int8"),
        ({"format": "int8", "train_on_board": True}, "int8 cannot learn"),
        ({"hiden": 4}, "Unknown setting"),
    ],
)
def test_bad_input_is_refused_with_the_cause(options, cause):
    with pytest.raises(mlpbp.InputError, match=cause):
        mlpbp.robot(**{"targets": "cpython"} | options)


def test_the_report_and_the_pictures(tmp_path):
    hostile = tmp_path / "<b>$x^$&.json"
    hostile.write_bytes(UNSEEN[0].read_bytes())
    trial = mlpbp.robot("robot2", "cpython", maps=hostile, starts=5, seconds=8, epochs=20)
    trial.report(tmp_path / "r.html")
    for page in ((tmp_path / "r.html").read_text("utf-8"), trial._repr_html_()):
        assert "<b>" not in page and "&lt;b&gt;" in page and "1,800.0" in page
        assert page.count("<svg") == 2 and page.count('type="translate"') == 2 * 4
    trial.picture(tmp_path / "r.png")
    trial.picture(tmp_path / "r.GIF")
    with Image.open(tmp_path / "r.png") as still, Image.open(tmp_path / "r.GIF") as film:
        assert (still.format, film.format, film.n_frames) == ("PNG", "GIF", 20)
        first = np.array(film.convert("RGB"))[:-30]  # without the clock
        film.seek(19)
        assert (first != np.array(film.convert("RGB"))[:-30]).any()


def test_the_command_keeps_one_targets_results_when_another_fails(tmp_path):
    targets = ("--target", "cpython", "--target", f"avr@{tmp_path}/no-board")
    done = command(
        "robot1", *targets, "--starts", 2, "--seconds", 2, "--json", "-o", tmp_path / "m"
    )
    assert done.returncode == 1 and "no-board" in done.stderr and "Traceback" not in done.stderr
    runs = json.loads(done.stdout)["runs"]
    assert [run["map"] for run in runs] == ["room", "hall", "flat"]
    assert {"collision_free", "mean_speed", "coverage", "mse", "us", "cycles"} < set(runs[0])
    again = mlpbp.robot(None, "cpython", model=tmp_path / "m", starts=2, seconds=2)
    assert runs[0]["starts"] == again.to_json()["runs"][0]["starts"]


def test_the_command_prints_tables_from_the_mega_and_refuses_a_wrong_picture(tmp_path):
    done = command("--model", CONTROLLER, "--seconds", 1)
    assert done.returncode == 0 and "avr q16 (virtual)" in done.stdout and "3,510.0" in done.stdout
    done = command("--picture", tmp_path / "r.jpg")
    assert done.returncode == 2 and ".png or .gif" in done.stderr
