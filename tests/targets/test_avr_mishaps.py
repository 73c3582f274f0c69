"""The real command against the virtual Mega, when something goes wrong in mid-run."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from faults import TO_BOARD, TO_HOST, Fault, Wire
from processes import children, is_running, wait_until

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.targets.avr import Region
from mlpbp.targets.avr_link import END, Command, decode

ENDLESS = "xor", "--format", "q16", "--epochs", "10000000"


@contextmanager
def command(folder, *arguments):
    with subprocess.Popen(
        [sys.executable, "-m", "mlpbp", *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job inherits a Ctrl-C that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


class WatchedWire(Wire):
    """Sees when the host has fetched the weights, and gone on training."""

    fetched = checkpointed = False

    def carry(self, direction, data):
        if direction == TO_BOARD and (request := decode(data.strip(END))):
            self.checkpointed |= self.fetched and request[1] == Command.TRAIN
            self.fetched |= request[1:3] == bytes([Command.READ, Region.WEIGHTS])
        return super().carry(direction, data)


def rescued(folder, errors):
    """The one message names a file, whose weights are the host's after as many epochs."""
    (line,) = errors.splitlines()
    epochs, name = re.search(r"after (\d+) epochs are saved.*--model (\S+)$", line).groups()
    assert int(epochs) > 0
    model = mlpbp.Model.load(folder / name)
    on_host = mlpbp.train("xor", format="q16", epochs=int(epochs)).model
    for ours, theirs in zip(model.layers, on_host.layers, strict=True):
        assert ours.weights.tolist() == theirs.weights.tolist()
    return model


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [("reset", "was reset"), ("unplug", "disconnected"), ("ctrl-c", "Interrupted")],
)
def test_training_that_is_broken_off_can_be_resumed(tmp_path, mishap, cause):
    mlpbp.train("xor", epochs=0).model.save(tmp_path / "xor.json")
    earlier = (tmp_path / "xor.json").read_text()
    with virtual.mega() as board:
        with (
            WatchedWire(board.port) as wire,
            command(
                tmp_path, "train", *ENDLESS, "-o", "xor.json", "--target", f"avr@{wire.port}"
            ) as run,
        ):
            wait_until(lambda: wire.checkpointed)
            if mishap == "ctrl-c":
                os.killpg(run.pid, signal.SIGINT)
            else:
                (board.reset if mishap == "reset" else wire.unplug)()
            _, errors = run.communicate(timeout=60)
        assert run.returncode == 1 and cause in errors
        model = rescued(tmp_path, errors)
        assert mlpbp.compare("xor", f"avr@{board.port}", "q16", model=model, epochs=5).agree
    assert (tmp_path / "xor.json").read_text() == earlier


def test_ctrl_c_in_a_comparison_keeps_the_weights_too(tmp_path):
    with (
        virtual.mega() as board,
        WatchedWire(board.port) as wire,
        command(tmp_path, "compare", *ENDLESS, "--target", f"avr@{wire.port}") as run,
    ):
        wait_until(lambda: wire.checkpointed)
        os.killpg(run.pid, signal.SIGINT)
        rescued(tmp_path, run.communicate(timeout=60)[1])


def test_boards_that_fail_do_not_lose_the_others_results(tmp_path):
    with virtual.mega() as good, virtual.mega() as other, Wire(other.port, socket=True) as bad:
        bad.inject(Fault(TO_HOST, 280, "unplug"))
        targets = [f"--target=avr@{port}" for port in (bad.port, tmp_path / "absent", good.port)]
        with command(tmp_path, "compare", "xor", "--epochs", "50", "--json", *targets) as run:
            output, errors = run.communicate(timeout=60)
    result = json.loads(output)
    assert [(r["format"], r["agrees"]) for r in result["runs"]] == [("f32", True), ("q16", True)]
    unplugged, absent = errors.splitlines()
    assert "disconnected" in unplugged and "--model" in unplugged and "no such port" in absent
    assert run.returncode == 1 and len(result["failures"]) == 2


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_emulator_outlives_the_command(tmp_path, end):
    with command(tmp_path, "train", *ENDLESS, "--target", "avr") as run:
        wait_until(lambda: children(run.pid))
        emulators = children(run.pid)
        os.killpg(run.pid, end)
        assert "Traceback" not in run.communicate(timeout=60)[1]
    wait_until(lambda: not any(map(is_running, emulators)))


def test_the_board_command_serves_a_model_until_ctrl_c(tmp_path):
    model = mlpbp.quantize(mlpbp.train("xor").model, "xor")
    model.save(tmp_path / "xor.json")
    with command(tmp_path, "board", "avr", "--socket", "--model", "xor.json") as server:
        port = server.stdout.readline().strip()
        assert port.startswith("socket://127.0.0.1:")
        assert mlpbp.predict(model, "xor", f"avr@{port}").accuracy == 1
        (emulator,) = children(server.pid)
        os.killpg(server.pid, signal.SIGINT)
        assert server.wait(60) == 0
    assert not is_running(emulator)
