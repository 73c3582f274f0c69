"""Boards are driven by a thread each, and all of them parse Python."""

import gc
import time
from concurrent.futures import ThreadPoolExecutor

from mlpbp.targets import device_source


def test_threads_can_prepare_source_and_read_replies_at_once():
    def let_another_thread_run(phase, details):  # as any finaliser may, in the middle of a parse
        time.sleep(1e-5)

    def work(most):
        source = device_source.statements.__wrapped__("umlp/network.py", most=most)
        return source, device_source.literal(repr([[1.5, "a"]] * 300))

    expected, thresholds = work(700), gc.get_threshold()
    gc.callbacks.append(let_another_thread_run)
    gc.set_threshold(50, 1000, 1000)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, [700] * 8))
    finally:
        gc.callbacks.remove(let_another_thread_run)
        gc.set_threshold(*thresholds)
    assert results == [expected] * 8
