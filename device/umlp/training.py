"""Going through the epochs of one call of `Model.train`."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from umlp.network import Network, Sample
    from umlp.stopwatch import Stopwatch


def run(
    network: "Network",
    samples: "list[Sample]",
    epochs: int,
    falling: bool,
    target_mse: float,
    progress: "Callable[[int, float], None] | None",
    stopwatch: "Stopwatch | None",
) -> tuple[float, list[tuple[str, float]]]:
    """Gives the last MSE, and with a stopwatch each module's mean microseconds per epoch."""
    # q16 cannot diverge, and would spend much of a short epoch on working out its MSE.
    watched = network.FLOATS or progress or target_mse > 0
    decays = network.decay > 0
    totals = [0.0 for _ in stopwatch.take()] if stopwatch else []
    _room = _reserve() if network.FLOATS else None
    for epoch in range(1, epochs + 1):
        if falling and epoch > 1:
            network.anneal(256 - 256 * (epoch - 1) // epochs)
        if decays:
            network.shrink_all()
        network.epoch(samples)
        if not watched and epoch < epochs:
            continue
        mse = network.mse()
        if stopwatch:
            totals = [total + us for total, us in zip(totals, stopwatch.take())]
        if not mse < 1e12:
            raise ValueError("training diverged in epoch %d: lower rate or momentum" % epoch)
        if progress:
            progress(epoch, mse)
        if mse < target_mse:
            break
    network.forget()
    if not stopwatch:
        return mse, []
    return mse, [(name, us / epoch) for name, us in zip(stopwatch.names, totals)]


def in_65536ths(decay: float) -> int:
    """From the nearest 32-bit float, as on every other target."""
    return int(array("f", [decay])[0] * 65536) if decay else 0


def _reserve() -> "bytearray | None":
    """Held while training scatters floats over the heap, so that `save` finds a free stretch."""
    try:
        return bytearray(1024)
    except MemoryError:
        return None
