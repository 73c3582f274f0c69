"""Which back ends this firmware can run."""


def has_ulab() -> bool:
    """Whether there is a ulab that has matrices, and is no older than version 6."""
    try:
        import ulab  # type: ignore[import-not-found]

        version = ulab.__version__
    except (ImportError, AttributeError):
        return False
    return "1D" not in version and int(version.split(".")[0]) >= 6
