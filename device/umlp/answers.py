"""What stands in place of a class's index."""

WAITING = -1  # this row brings no answer
UNFAMILIAR = -2  # the sample is like none of the classes
EVERYTHING = -3  # what a learner is told to forget, in place of one class
