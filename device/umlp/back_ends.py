"""Which back ends this firmware can run."""


def has_ulab() -> bool:
    """Whether there is a ulab that has matrices, and is no older than version 6."""
    try:
        import ulab  # type: ignore[import-not-found]

        version = ulab.__version__
    except (ImportError, AttributeError):
        return False
    return "1D" not in version and int(version.split(".")[0]) >= 6


def require_long_integers() -> None:
    try:
        int("4294967296")
    except (OverflowError, ValueError):
        raise ValueError("q16 needs long integers, which this firmware lacks. Use f32") from None


def q16_engine() -> str:
    """The fastest way that this firmware has to run q16: "assembly", "viper" or "plain".

    An ESP8266 has viper, but only 500 bytes for its code. So the trial is larger than that.
    """
    require_long_integers()
    if not _compiles("viper\ndef f(a: int): a = a" + " * a" * 200):
        return "plain"
    return "assembly" if _compiles("asm_thumb\ndef f(): pass") else "viper"


def _compiles(function: str) -> bool:
    try:
        exec("@micropython." + function, {})
    except (SyntaxError, NameError, MemoryError):
        return False
    return True
