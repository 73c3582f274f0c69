"""The training loop around the paper's four modules, whatever the back end."""

from umlp.prng import Random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    Sample = Any  # inputs and desired outputs, as the back end packs them

ACTIVATIONS = ("sigmoid", "tanh", "relu", "linear")  # the last layer may also be a "softmax"


class Network:
    """Indexed as in the paper: y[0] is the input, and layer k has w[k] and gives y[k].

    A batch goes through the modules in pieces of a few samples, so that any batch fits in memory.
    """

    PHI: "dict[str, Any]"  # by name: an activation, and how to multiply by its slope
    VALUES: int  # how many neurons' outputs to hold at once, for speed
    FLOATS = True  # whether it works in them

    def __init__(self, widths: "Sequence[int]", activations: list[str], seed: int) -> None:
        self.widths = widths
        self.set_activations(activations)
        self.depth = len(activations)
        self.forwards = list(range(1, self.depth + 1))
        self.backwards = self.forwards[::-1]
        self.piece = max(4, self.VALUES // sum(widths))  # the most samples at once
        self.random = Random(seed)
        self.w: list[Any] = [None] + [self.matrix(k) for k in self.forwards]
        self.dw: list[Any] = []  # momentum dW(k), plus what this batch has added so far
        self.y: list[Any] = [None] * (self.depth + 1)
        self.e: Any = None  # E(k), on its way back through the layers

    def set_activations(self, names: list[str]) -> None:
        self.activations = names
        self.phi: list[Any] = [None] + [self.PHI[name][0] for name in names]
        self.times_slope: list[Any] = [None] + [self.PHI[name][1] for name in names]

    def prepare(
        self, rate: float, momentum: float, batch: int, samples: int, decay: int = 0
    ) -> None:
        """Get ready to train. A `batch` of 0 is all the samples. `decay` is in 65536ths."""
        self.samples, self.batch = samples, min(batch or samples, samples)
        self.rate, self.momentum, self.first_decay = rate, self.scalar(momentum), decay
        self.anneal(256)
        self.reserve()

    def reserve(self) -> None:
        """Make dW, which a network that only predicts does without."""
        if not self.dw:
            self.dw = [None] + [self.matrix(k) for k in self.forwards]

    def anneal(self, share: int) -> None:
        """From the next epoch on, learn at `share` 256ths of the rate, and of the decay."""
        self.decay = self.first_decay * share >> 8
        self.usual_step = self.step_for(self.batch, share)
        self.last_step = self.step_for(self.samples % self.batch or self.batch, share)
        self.at_once = self.plan(0) == self.samples  # then every epoch has this same plan

    def step_for(self, batch: int, share: int) -> "Any":
        """rate/N"""
        return self.scalar(self.rate * (share / 256) / batch)

    def row(self, k: int, unit: int) -> "Sequence[float]":
        """A neuron's weights, the bias first."""
        weights: Sequence[float] = self.w[k][unit]
        return weights

    def set_row(self, k: int, unit: int, weights: "Sequence[float]") -> None:
        self.w[k][unit][:] = weights

    def irpm(self, samples: "list[Sample]") -> "list[Sample]":
        """IRPM: a random order of the samples."""
        return self.random.shuffled(samples)

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        raise NotImplementedError

    def em(self, d: "Any") -> float:
        """EM: E(L) = D - Y(L). Returns trace(E'E)."""
        raise NotImplementedError

    def bpm(self, k: int) -> None:
        """BPM-k: passes the error on to layer k-1, then updates layer k."""
        raise NotImplementedError

    def shrink(self, k: int) -> None:
        """Weight decay: W(k) = (1 - decay) W(k), without the bias column"""
        raise NotImplementedError

    def pack(self, x: list[float], d: list[float]) -> "Sample":
        """A sample, in the form that the back end gathers fastest."""
        raise NotImplementedError

    def gather(self, piece: "list[Sample]") -> "Any":
        """Make the samples' inputs Y(0). Returns their desired outputs, D."""
        raise NotImplementedError

    def scalar(self, value: float) -> "Any":
        """A factor, in the form that the back end multiplies by fastest."""
        return value

    def vector(self, values: "array[float]") -> "Any":
        """The same values in the form of a row of W."""
        return list(values)

    def matrix(self, k: int) -> "Any":
        """A matrix with the shape of W(k): of zeros, where it also serves for dW."""
        raise NotImplementedError

    def outputs(self) -> list[list[float]]:
        """Y(L), one row per sample."""
        raise NotImplementedError

    def predict(self, x: list[list[float]]) -> list[list[float]]:
        unknown = [0.0] * self.widths[-1]
        self.gather([self.pack(row, unknown) for row in x])
        for k in self.forwards:
            self.ffm(k)
        return self.outputs()

    def epoch(self, samples: "list[Sample]") -> None:
        """Learn from every sample once."""
        samples = self.irpm(samples)
        if self.at_once:
            self.squares = self.learn(samples)
            return
        self.squares, done = 0.0, 0
        while done < self.samples:
            stop = done + self.plan(done)
            self.squares += self.learn(samples[done:stop])
            done = stop

    def shrink_all(self) -> None:
        """This comes before each epoch, if there is any decay."""
        for k in self.forwards:
            self.shrink(k)

    def forget(self) -> None:
        """Let go of the samples, if it holds them all."""
        pass

    def mse(self) -> float:
        """The last epoch's trace(E'E) / 2N."""
        return self.squares / (2 * self.samples)

    def plan(self, done: int) -> int:
        """How many samples the next piece has, after `done` of this epoch's."""
        left = self.batch - done % self.batch  # in this batch
        self.step = self.usual_step  # rate/N
        if done + left > self.samples:  # the last batch may be short
            left, self.step = self.samples - done, self.last_step
        self.ends_batch = left <= self.piece
        return left if self.ends_batch else self.piece

    def learn(self, piece: "list[Sample]") -> float:
        """Learn from the piece that `plan` asked for. Returns trace(E'E)."""
        d = self.gather(piece)
        for k in self.forwards:
            self.ffm(k)
        squares = self.em(d)
        for k in self.backwards:
            self.bpm(k)
        return squares
