"""Learning from the lessons, and answering.

The network names the class, and the distance from that class's nearest lesson tells whether the
sample is familiar.
"""

from array import array

from umlp.learner_lessons import values_of
from umlp.learner_scaling import FAR, Scaling, packed
from umlp.prng import Random
from umlp.with_q16 import Q16Network

ROUNDS = 150  # for each layer. In a round, the network learns one lesson of every class.
PROBES = 15  # lessons, at most, whose neighbours give the limit
MARGIN = 400  # of the limit, for each input: 20 steps, or about two thirds of a spread
SEED = 1

# A few movements have so many inputs that one layer parts them, and better than two would.
HIDDEN = {"rows": 16, "states": 8, "movements": 0}


class Knowledge:
    """All that is learned, from scratch, from each class's lessons. One class must have some."""

    def __init__(self, kind: str, by_class: list[list[bytes]]) -> None:
        self.kind = kind
        self.taught = [index for index, own in enumerate(by_class) if own]
        values = [[values_of(kind, lesson) for lesson in own] for own in by_class]
        self.scaling = Scaling([values[index] for index in self.taught])
        self.inputs = len(self.scaling.gains)
        self.lessons = [[self.scaling.scaled(each) for each in own] for own in values]
        del values
        if len(self.taught) > 1:
            self.network = self._new_network()
            self._train()
        self.limit = self._find_limit()

    def judge(self, lesson: bytes) -> tuple[int, int]:
        """The class of a sample, and its distance from that class's nearest lesson.

        A short training may not part two classes that lie close together, beside a third that is
        far away. So a lesson overrules the network if it is less than half as far as those of its
        choice.
        """
        x = self.scaling.scaled(values_of(self.kind, lesson))
        chosen = self._best_class(x)
        distances = [self.scaling.nearest(x, own) for own in self.lessons]
        if min(distances) < distances[chosen] // 4:
            chosen = distances.index(min(distances))
        return chosen, distances[chosen]

    def _best_class(self, x: "array[int]") -> int:
        """Of the classes that have lessons, the one with the greatest output."""
        best = self.taught[0]
        if len(self.taught) > 1:
            self.network.y[0][: self.inputs] = packed(x)
            self.network.forward()
            y = self.network.y[-1]
            for index in self.taught:
                if y[index] > y[best]:
                    best = index
        return best

    def _new_network(self) -> Q16Network:
        hidden, classes = HIDDEN[self.kind], len(self.lessons)
        if hidden:
            network = Q16Network([self.inputs, hidden, classes], ["relu", "softmax"], SEED)
        else:
            network = Q16Network([self.inputs, classes], ["softmax"], SEED)
        random = Random(SEED)
        for k in network.forwards:
            inputs = network.widths[k - 1]
            for unit in range(network.widths[k]):  # a single layer learns best from zeros
                network.set_row(k, unit, random.weights(inputs) if hidden else [0.0] * (inputs + 1))
        return network

    def _train(self) -> None:
        """The classes take turns, so that one with many lessons does not outweigh one with few."""
        samples = []
        for index in self.taught:
            d = array("h", [4096 if each == index else 0 for each in range(len(self.lessons))])
            samples.append([packed(x + d) for x in self.lessons[index]])
        # More inputs need a lower rate. It is a whole number of 16,384ths, as every float can hold.
        rate = 32768 // (self.inputs + 4) / 16384
        self.network.prepare(rate, 0.0, 1, len(samples))
        rounds = ROUNDS * self.network.depth
        for number in range(rounds):
            self.network.anneal(256 - 256 * number // rounds)
            self.network.epoch([own[number % len(own)] for own in samples])
        self.network.forget()

    def _usual_distance(self, own: bool) -> int:
        """From a lesson to its nearest neighbour: in its own class, or else in any other.

        It is the median over a few evenly chosen lessons, or 0 if none has a neighbour.
        """
        everything = [(index, x) for index in self.taught for x in self.lessons[index]]
        stride = (len(everything) - 1) // PROBES + 1
        distances = []
        for index, x in everything[::stride]:
            others = [lesson for each, lesson in everything if (each == index) == own]
            distance = self.scaling.nearest(x, others)
            if distance != FAR:
                distances.append(distance)
        return sorted(distances)[len(distances) // 2] if distances else 0

    def _find_limit(self) -> int:
        """Distances are squared.

        A few lessons understate how much a class varies, so a sample may be three times as far from
        one as they are from each other, and half the way to another class besides. What is normal
        for a machine has been heard at length, and gets much less.
        """
        own, other = self._usual_distance(True), self._usual_distance(False)
        margin = MARGIN * self.inputs
        if len(self.taught) == 1 and self.kind != "movements":
            return own + own // 2 + margin
        return 9 * own + other // 4 + margin
