"""The C library, in a folder of its own inside an export."""

import re

from mlpbp.files import FIRMWARE

_SOURCES = FIRMWARE / "mlpbp/src"


def copied(folder: str) -> dict[str, str]:
    return {f"{folder}{s.name}": s.read_text("utf-8") for s in sorted(_SOURCES.glob("*.[chS]"))}


def gathered(folder: str) -> dict[str, str]:
    """Three files that stand for the folder, so that `cc *.c` builds an export."""
    note = f"/* Stands for the files in {folder}, so that a build need not list them. */\n"
    c = "".join(f'#include "{folder}{source.name}"\n' for source in sorted(_SOURCES.glob("*.c")))
    assembly = "".join(
        f'\n#include "{folder}{source.name}"\n{_forgetting(source.name)}'
        for source in sorted(_SOURCES.glob("*.S"))
    )
    guard = "#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)\n"
    return {
        "mlpbp.h": f'#include "{folder}mlpbp.h"\n',
        "mlpbp.c": note + c,
        "mlpbp_avr.S": f"{note}{guard}{assembly}#endif\n",
    }


def _forgetting(file: str) -> str:
    """Each assembly file has its own short names, which must not reach the next."""
    text = (_SOURCES / file).read_text("utf-8")
    return "".join(
        [_forgetting(header) for header in re.findall(r'^#include "(.+)"', text, re.MULTILINE)]
        + [f"#undef {name}\n" for name in re.findall(r"^#define (\w+)", text, re.MULTILINE)]
        + [f".purgem {name}\n" for name in re.findall(r"^\.macro (\w+)", text, re.MULTILINE)]
    )
