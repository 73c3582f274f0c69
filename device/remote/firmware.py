# mypy: disable-error-code="attr-defined, import-not-found"
"""What the host asks a board about itself."""

import gc
import sys

from umlp.back_ends import has_ulab

FLOAT = "f" if 1.0 + 1e-10 == 1.0 else "d"  # its code in an array


def free_memory() -> int:
    gc.collect()
    free: int = gc.mem_free()
    return free


def describe() -> dict[str, object]:
    try:
        import ulab

        ulab_version = ulab.__version__
    except (ImportError, AttributeError):
        ulab_version = None
    return {
        "firmware": sys.implementation.name,
        "version": ".".join(str(part) for part in sys.implementation.version[:3]),
        "platform": sys.platform,
        "machine": getattr(sys.implementation, "_machine", ""),
        "ulab": ulab_version,
        "has_ulab": has_ulab(),
        "free": free_memory(),
        "float": FLOAT,
    }
