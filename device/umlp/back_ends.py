"""Which back ends this firmware can run."""


def has_ulab() -> bool:
    """Whether there is a ulab that has matrices, and is no older than version 6."""
    try:
        import ulab  # type: ignore[import-not-found]

        version = ulab.__version__
    except (ImportError, AttributeError):
        return False
    return "1D" not in version and int(version.split(".")[0]) >= 6


def q16_engine() -> str:
    """The fastest way that this firmware has to run q16: "assembly", "viper" or "plain"."""
    try:
        int("4294967296")
    except (OverflowError, ValueError):
        raise ValueError("q16 needs long integers, which this firmware lacks. Use f32") from None
    if not _compiles("viper"):
        return "plain"
    return "assembly" if _compiles("asm_thumb") else "viper"


def _compiles(decorator: str) -> bool:
    try:
        exec("@micropython.%s\ndef f(): pass" % decorator, {})
    except (SyntaxError, NameError):
        return False
    return True
