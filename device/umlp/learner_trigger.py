"""The learner's thresholds, which follow the noise at rest and the size of each movement."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from umlp.trigger import Watch
    from umlp.window import Window

# These counts of rows suit 25 to 100 rows a second.
TRIGGER = {"thresholds": (), "grace": 2, "patience": 12, "fewest": 5, "longest": 300}

FIRST_STEPS = 16  # between the first rows, which measure the noise
NOISE_ONE = 512  # a step of 1, in `noise`
NOISE_ROWS = 32  # after those, the noise follows about so many of the latest rows at rest
NOISES = 6  # a move is more than so many usual steps


def raised(threshold: int, extent: int) -> int:
    """A hand is never quite still after a movement.

    So the threshold rises to a sixth of the movement's range, as long as that only doubles it, and
    always to a 16th.
    """
    return max(threshold, min(extent // 6, 2 * threshold), extent // 16)


class Thresholds:
    def __init__(self, columns: int) -> None:
        self.noise = [0] * columns  # each column's usual step at rest
        self.thresholds = [0] * columns
        self.last_row = [0] * columns
        self.rows_heard = 0  # counted while the first rows give the noise

    def set(self, watch: "Watch", window: "Window", row: "Sequence[int]") -> bool:
        """Set the watch's thresholds for this row. False while the first rows measure the noise."""
        measuring = self.rows_heard <= FIRST_STEPS
        # A movement that never ends is a new level of noise, as when the board has been picked up.
        endless = window.count > watch.longest

        for column, reading in enumerate(row):
            noise = self.noise[column]
            step = abs(reading - self.last_row[column])
            self.last_row[column] = reading

            threshold = noise * NOISES // NOISE_ONE + 2
            if watch.moves:
                size = window.size_of(column)
                threshold = raised(threshold, size.greatest - size.least)
            self.thresholds[column] = threshold

            if measuring:
                if self.rows_heard:
                    self.noise[column] += step * (NOISE_ONE // FIRST_STEPS)
            elif endless or (not watch.moves and step <= threshold):
                self.noise[column] += step * (NOISE_ONE // NOISE_ROWS) - noise // NOISE_ROWS
        watch.thresholds = self.thresholds
        if measuring:
            self.rows_heard += 1
        return not measuring
