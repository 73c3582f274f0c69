"""The q16 primitives, compiled in the one way that suits this firmware."""

from umlp.back_ends import q16_engine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ENGINE = q16_engine()


def _compile_plain(name: str) -> None:
    """Where there is no viper, even its decorator is an error. So compile what lies between."""
    try:
        with open(__file__.replace("q16_primitives", name)) as file:
            source = ""
            for line in file:
                if line.startswith("@micropython"):
                    exec(source, globals())
                    source = ""
                else:
                    source += line
        exec(source, globals())
    except (NameError, OSError, UnicodeError):
        raise ValueError("q16 on this firmware needs umlp as .py files. Or use f32") from None


def ptr16(buffer: "Any") -> "Any":
    """Plain Python needs no cast."""
    return buffer


ptr8 = ptr32 = ptr16

if ENGINE != "plain":
    try:
        from umlp.q16_light import *  # noqa: F403

        if TYPE_CHECKING or ENGINE == "viper":
            from umlp.q16_heavy import *  # noqa: F403
        else:
            from umlp.q16_thumb import *  # noqa: F403
    except MemoryError:  # some chips keep native code in a small memory of its own
        ENGINE = "plain"
if ENGINE == "plain":
    _compile_plain("q16_light")
    _compile_plain("q16_heavy")
