"""The WebAssembly board collects garbage within a script, and outlives one that fills it."""

import pytest
import serial

from mlpbp.hardware import virtual


@pytest.fixture
def run():
    """Gives a script's output and traceback, through the raw REPL."""
    with virtual.micropython() as board, serial.Serial(board.port, timeout=120) as port:
        port.write(b"\r\x01")
        port.read_until(b"to exit\r\n>")

        def run(script):
            port.write(script.encode() + b"\x04")
            reply = port.read_until(b"\x04>").decode()
            assert reply.startswith("OK") and reply.endswith("\x04>")
            return reply[2:-2].replace("\x04", "").strip()

        yield run


def test_a_script_may_make_far_more_garbage_than_the_heap_holds(run):
    assert run("print(sum(len(bytes(100_000)) for _ in range(5000)))") == "500000000"


def test_what_only_the_interpreters_c_functions_hold_survives_a_collection(run):
    """Each result here is being built by C while Python code runs, collects and allocates."""
    script = """
import gc
def churn(value):
    gc.collect()
    [str(i) * 3 for i in range(300)]
    return value
class Point:
    def __init__(self, x):
        self.x = x
        self = None
        churn(0)
words = lambda: (churn("w%d" % i) for i in range(4))
print([list(words()), tuple(words()), "".join(words()), sorted(words(), key=churn)])
print(list(zip(words(), map(churn, words()))), Point(2.5).x, sum(churn(i / 2) for i in range(4)))
"""
    printed = []
    exec(script.replace("gc.collect()", ""), {"print": lambda *values: printed.append(values)})
    assert run(script).splitlines() == [" ".join(map(str, values)) for values in printed]


@pytest.mark.parametrize(
    "script", ["a = []\nwhile True: a.append(bytearray(1000))", "a = 0\nwhile True: a = a, 1"]
)
def test_an_endless_allocation_ends_in_an_error_and_a_live_board(run, script):
    run("with open('mine.txt', 'w') as file: file.write('kept')")
    assert "line 2, in <module>\r\nMemoryError" in run(script)
    assert run("print(6 * 7)") == "42"
    assert "starts afresh" in run("b = 0\nwhile True: b = b, 1")
    assert run("print(open('mine.txt').read())") == "kept"
