"""Errors that a user can act on. Each message names the cause and the remedy."""


class MlpbpError(Exception):
    """A run failed."""

    exit_status = 1


class InputError(MlpbpError, ValueError):
    """An option, a data file or a model file is wrong."""

    exit_status = 2


class BoardError(MlpbpError):
    """A board could not be reached, or stopped answering."""
