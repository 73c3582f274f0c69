"""Going through the epochs of one call of `Model.train`."""

from array import array

from umlp.checks import is_whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from umlp.network import Network, Sample
    from umlp.stopwatch import Stopwatch


def check(epochs: int, rate: "float | None", momentum: float, batch: int, decay: float) -> None:
    if not is_whole(epochs, 1, 10**8):
        raise ValueError("epochs must be a whole number from 1")
    if not is_whole(batch, 0, 10**8):
        raise ValueError("batch must be a whole number; 0 is all the samples")
    if not (rate is None or 0 < rate <= 1e6):
        raise ValueError("rate must be above 0 and at most 1e6. Try 0.5")
    if not 0 <= momentum < 1:
        raise ValueError("momentum must be from 0 to below 1. Try 0.9")
    if not 0 <= decay <= 0.9:
        raise ValueError("decay must be from 0 to 0.9. Try 0.02")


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
