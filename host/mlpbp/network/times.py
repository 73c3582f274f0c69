"""Time spent in each of the paper's modules."""

from dataclasses import dataclass


def module_names(depth: int) -> list[str]:
    """IRPM, FFM-1..L, EM, BPM-1..L: the order in which every target reports."""
    layers = range(1, depth + 1)
    return ["IRPM", *(f"FFM-{k}" for k in layers), "EM", *(f"BPM-{k}" for k in layers)]


def by_module(totals: list[float]) -> dict[str, float]:
    """The C library's totals, in that order. It counts IRPM, EM, then FFM-k and BPM-k by layer."""
    irpm, em, *layers = totals
    names = module_names(len(layers) // 2)
    return dict(zip(names, [irpm, *layers[0::2], em, *layers[1::2]], strict=True))


@dataclass(frozen=True)
class Times:
    """Microseconds, and on the AVR cycles, by module name."""

    us: dict[str, float]
    cycles: dict[str, float] | None = None

    def per_epoch(self, epochs: int) -> "Times":
        return self._mean(epochs, "", "epoch")

    def per_sample(self, samples: int) -> "Times":
        return self._mean(samples, "FFM", "sample")

    def _mean(self, count: int, prefix: str, total: str) -> "Times":
        def mean(totals: dict[str, float]) -> dict[str, float]:
            kept = {k: v / max(count, 1) for k, v in totals.items() if k.startswith(prefix)}
            return kept | {total: sum(kept.values())}

        cycles = self.cycles and {k: round(v) for k, v in mean(self.cycles).items()}
        return Times({k: round(v, 3) for k, v in mean(self.us).items()}, cycles and {**cycles})
