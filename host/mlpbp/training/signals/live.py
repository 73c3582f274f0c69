"""How a model does live: its listener's answers to streams, against what happened in them."""

from dataclasses import dataclass, field, replace

import numpy as np

from mlpbp.network.judge import listener_for
from mlpbp.network.model import Array, Model
from mlpbp.signal.listener import Answer
from mlpbp.training.records import Live
from mlpbp.training.signals.streams import Event, Stream


@dataclass
class Hearing:
    """What one listener, or a copy of it for each fold, answered."""

    classes: tuple[str, ...]
    movements: tuple[int, ...]
    silent: int | None
    delay: int  # rows after a movement's end, within which its answer is in time
    streams: list[tuple[Stream, list[Answer]]] = field(default_factory=list)

    def listen(self, model: Model, streams: list[Stream]) -> None:
        listener = listener_for(model, "f32")
        for stream in streams:
            listener.restart()
            answers = listener.add_many(stream.rows.tolist()) + listener.finish()
            self.streams.append((stream, answers))

    @property
    def has_events(self) -> bool:
        """Whether anything happened that should have been answered."""
        events = (event for stream, _ in self.streams for event in stream.events)
        return any(event.label != self.silent for event in events)

    def live(self) -> Live:
        shares, weights, extra = self._tally(sure=False)
        return Live(float(np.average(shares, weights=weights)), extra)

    def merits(self) -> Array:
        """A figure for each event, whose mean is chosen by. A narrow win counts a little less."""
        if not self.has_events:
            return np.zeros(1)
        shares, weights, extra = self._tally(sure=True)
        mean = np.average(shares, weights=weights)
        return mean + (shares - mean) * weights - extra / 2

    def state_answers(self) -> list[Answer]:
        """All that name a state, rightly or not."""
        movements = {self.classes[number] for number in self.movements}
        answers = [answer for _, answers in self.streams for answer in answers]
        return [answer for answer in answers if answer.name and answer.name not in movements]

    def right_answers(self) -> list[Answer]:
        found = []
        for stream, answers in self.streams:
            for event in stream.events:
                found += [answer for answer, _ in self._credited(event, answers)]
        return found

    def within(self, limits: dict[str, float]) -> "Hearing":
        """As if each class's answers had been unfamiliar above this strangeness."""
        streams = []
        for stream, answers in self.streams:
            judged = []
            for answer in answers:
                if answer.name and (answer.strangeness or 0) > limits[answer.name]:
                    answer = replace(answer, name=None)
                judged.append(answer)
            streams.append((stream, judged))
        return replace(self, streams=streams)

    def _tally(self, sure: bool) -> tuple[Array, Array, float]:
        """Each event's share that was named rightly, its weight, and the extra answers for each.

        A movement weighs 1. States weigh as much on average, but each by its length.
        """
        names = {self.classes[number] for number in self.movements}
        shares, lengths, lasts = [], [], []
        extra = 0
        for stream, answers in self.streams:
            extra += sum(answer.name in names for answer in answers)
            for event in stream.events:
                if event.label == self.silent:
                    continue
                credited = self._credited(event, answers)
                if event.label in self.movements:
                    extra -= len(credited)
                if sure:
                    credited = [(a, share * (3 + a.score) / 4) for a, share in credited]
                shares.append(sum(share for _, share in credited))
                lengths.append(event.end - event.start)
                lasts.append(event.label not in self.movements)
        states = np.array(lasts)
        weights = np.ones(len(shares))
        if states.any():
            weights[states] = np.array(lengths)[states] / np.array(lengths)[states].mean()
        return np.array(shares), weights, max(extra, 0) / max(int(np.sum(~states)), 1)

    def _credited(self, event: Event, answers: list[Answer]) -> list[tuple[Answer, float]]:
        """The answers that name an event rightly, each with the share of it that it stands for.

        A movement needs one, in time. A state's answer stands for the rows since the one before,
        and the last one of a stream also for those after it.
        """
        name = self.classes[event.label]
        if event.label in self.movements:
            for answer in answers:
                if answer.name == name and event.start < answer.row <= event.end + self.delay:
                    return [(answer, 1.0)]
            return []
        found = []
        since = 0
        for answer in answers:
            until = event.end if answer is answers[-1] else min(answer.row, event.end)
            rows = until - max(since, event.start)
            if answer.name == name and rows > 0:
                found.append((answer, rows / (event.end - event.start)))
            since = answer.row
            if since >= event.end:
                break
        return found
