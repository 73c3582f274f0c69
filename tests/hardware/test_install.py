"""`mlpbp install`, and the virtual board under unmodified mpremote and ampy."""

import contextlib
import shlex
import subprocess
import sys

import pytest
from interpreters import UNIX, Python, unix_board
from serial.tools.list_ports_common import ListPortInfo

import mlpbp
from mlpbp.files import DEVICE
from mlpbp.hardware import installation, virtual
from mlpbp.targets.device_source import library

TRAIN_XOR = DEVICE / "train_xor.py"


def tool(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", *arguments], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def check_xor(output, back_end):
    lines = [line.split() for line in output.splitlines()]
    table = lines[lines.index(["a", "b", "xor", "output"]) + 1 :][:4]
    assert [round(float(row[3])) for row in table] == [0, 1, 1, 0]
    times = {row[0]: float(row[1]) for row in lines[-8:-1]}
    assert list(times) == ["IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2", "epoch"]
    assert min(times.values()) > 0
    assert f"with {back_end}" in output and "epoch 500" in output
    assert "not a microcontroller's" in output


def test_mpremote_drives_the_virtual_board(tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes(range(256)))
    with virtual.micropython() as board:
        mpremote = ("mpremote", "connect", board.port)
        advice = tool(*mpremote, "run", TRAIN_XOR)
        assert "mlpbp install" in advice and "mpremote mip install device/package.json" in advice
        tool(*mpremote, "mip", "install", DEVICE / "package.json")
        check_xor(tool(*mpremote, "run", TRAIN_XOR), "ulab")
        tool(*mpremote, "cp", tmp_path / "a.bin", ":", "+", "cp", ":a.bin", tmp_path / "b.bin")
        assert (tmp_path / "b.bin").read_bytes() == bytes(range(256))
        listing = {tuple(line.split()) for line in tool(*mpremote, "ls").splitlines()[1:]}
        assert listing == {("256", "a.bin"), ("0", "lib/")}
        assert "ZeroDivisionError" in tool(*mpremote, "exec", "1 / 0", status=1)
        assert mlpbp.install(board.port).copied == ()


def test_ampy_drives_the_virtual_board(tmp_path):
    (tmp_path / "mine.py").write_text("print(6 * 7)")
    with virtual.micropython() as board:
        ampy = ("ampy.cli", "--port", board.port)
        tool(*ampy, "put", tmp_path / "mine.py")
        mlpbp.install(board.port)  # ampy would take a minute over every file
        for name in ("__init__.py", "model.py"):
            tool(*ampy, "rm", f"/lib/umlp/{name}")
        assert "is now in /lib/umlp" in tool("mlpbp", "install", board.port, "--ampy")
        assert tool(*ampy, "ls").split() == ["/lib", "/mine.py"]
        check_xor(tool(*ampy, "run", TRAIN_XOR), "ulab")


def test_the_plain_back_end_works_in_a_100_kb_heap(tmp_path):
    script = tmp_path / "wide.py"
    script.write_text(
        "import umlp\n"
        "model, x = umlp.Model([2, 38, 1]), [[0, 0], [0, 1], [1, 0], [1, 1]]\n"
        "model.train(x, [0, 1, 1, 0], epochs=500, rate=2.0, momentum=0.9, batch=0)\n"
        "model.save('wide.json')\n"
        "del model\n"
        "model = umlp.load('wide.json')\n"
        "print([round(model.predict(row)[0]) for row in x])\n"
    )
    xor, wide = (
        subprocess.check_output(
            [*shlex.split(UNIX), "-X", "heapsize=100k", path],
            cwd=tmp_path,
            env={"MICROPYPATH": DEVICE},
            text=True,
        )
        for path in (TRAIN_XOR, script)
    )
    check_xor(xor, "lists")
    assert wide == "[0, 1, 1, 0]\n"


@pytest.fixture
def circuitpython(tmp_path, monkeypatch):
    """A board's port, with its drive `tmp_path` mounted after another board's."""
    (other := tmp_path / "other").mkdir()
    (other / "boot_out.txt").write_text("UID:1\n")
    monkeypatch.setattr(installation, "mounted_drives", lambda: [other, tmp_path])
    with unix_board(tmp_path, UNIX, "small") as port:
        yield port


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_finds_the_board_s_own_drive_and_touches_nothing_else(circuitpython, tmp_path):
    (tmp_path / "lib/umlp").mkdir(parents=True)
    for name in ("code.py", "lib/sensor.py", "lib/umlp/notes.txt"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    result = mlpbp.install(circuitpython)
    assert (result.version, result.back_end) == (mlpbp.__version__, "lists")
    after = contents(tmp_path)
    del after[tmp_path / "lib/umlp/installed.txt"]
    assert after == before | {tmp_path / "lib/umlp" / n: text for n, text in library().items()}
    assert "already" in str(mlpbp.install(circuitpython))
    with pytest.raises(mlpbp.InputError, match="not the drive of the board"):
        mlpbp.install(circuitpython, drive=tmp_path / "other")


@pytest.mark.parametrize(
    "name", ["lib/umlp/model.py", "lib/umlp/installed.txt", "umlp.py", "umlp/__init__.py"]
)
def test_a_user_s_own_file_is_never_replaced_or_hidden(circuitpython, tmp_path, name):
    mlpbp.install(circuitpython)
    (tmp_path / "lib/umlp/prng.py").unlink()
    (tmp_path / name).parent.mkdir(exist_ok=True)
    with (tmp_path / name).open("a") as file:
        file.write("# my own work\n")
    before = contents(tmp_path)
    with pytest.raises(mlpbp.InputError, match="install again"):
        mlpbp.install(circuitpython)
    assert contents(tmp_path) == before


def test_it_replaces_an_older_release_and_finishes_a_copy_cut_short(
    circuitpython, tmp_path, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(installation, "library", lambda: library() | {"clock.py": b"OLD = 1\n"})
        mlpbp.install(circuitpython)
    (tmp_path / "lib/umlp/model.py").write_bytes(library()["model.py"][:512])
    assert mlpbp.install(circuitpython).copied == ("clock.py", "model.py")


def test_a_board_without_a_drive_gets_it_through_mpremote(circuitpython, tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "mounted_drives", list)
    assert set(mlpbp.install(circuitpython).copied) == set(library())


def test_a_copy_that_is_lost_or_does_not_import_is_reported(circuitpython, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(installation, "_copy_to_drive", lambda *_: None)
        patch.setattr(installation, "DRIVE_SECONDS", 0)
        with pytest.raises(mlpbp.BoardError, match="did not reach the board"):
            mlpbp.install(circuitpython)
    monkeypatch.setattr(installation, "library", lambda: library() | {"prng.py": b"import nil\n"})
    with pytest.raises(mlpbp.BoardError, match="ImportError"):
        mlpbp.install(circuitpython)


def test_a_copy_that_reaches_the_drive_late_is_waited_for(circuitpython, monkeypatch):
    """As on some versions of macOS: here it lands only after the board has first looked."""
    copy, look, held = installation._copy_to_drive, installation._Board.fingerprint, []

    def look_then_land(board, path):
        found = look(board, path)
        if held:
            copy(*held.pop())
        return found

    monkeypatch.setattr(installation, "_copy_to_drive", lambda *arguments: held.append(arguments))
    monkeypatch.setattr(installation._Board, "fingerprint", look_then_land)
    assert set(mlpbp.install(circuitpython).copied) == set(library())


def test_a_micro_bit_is_refused_by_name(circuitpython, monkeypatch):
    sources = (*installation.statements("remote/files.py"), "class os:\n stat = os.stat")
    monkeypatch.setattr(installation, "statements", lambda _: sources)
    with pytest.raises(mlpbp.BoardError, match="micro:bit, whose MicroPython has no folders"):
        mlpbp.install(circuitpython)

    sources = ("import a_module_that_it_lacks",)
    with pytest.raises(mlpbp.BoardError, match="ImportError"):
        mlpbp.install(circuitpython)
    listed = ListPortInfo(circuitpython)
    listed.vid, listed.pid = 0x0D28, 0x0204
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [listed])
    with pytest.raises(mlpbp.BoardError, match="micro:bit"):
        mlpbp.install(circuitpython)


def test_a_read_only_board_whose_drive_is_not_found(circuitpython, monkeypatch):
    read_only = "class os:\n def stat(path): raise OSError(2)\n def mkdir(path): raise OSError(30)"
    sources = (*installation.statements("remote/files.py"), read_only)
    monkeypatch.setattr(installation, "statements", lambda _: sources)
    with pytest.raises(mlpbp.BoardError, match="--drive"):
        mlpbp.install(circuitpython)


def test_over_a_socket_where_ampy_and_an_older_mpremote_cannot_go(monkeypatch):
    monkeypatch.delattr(installation, "_copy_over_serial")
    with virtual.micropython(socket=True) as board:
        assert "Leave out --ampy" in tool("mlpbp", "install", board.port, "--ampy", status=2)
        assert mlpbp.install(board.port).back_end == "ulab"
        with contextlib.closing(Python(board.port)) as python:
            assert python.get("/lib/umlp/prng.py").encode() == library()["prng.py"]
            assert python("__import__('os').stat('lib')")[0] & 0x4000  # as older mpremotes ask
