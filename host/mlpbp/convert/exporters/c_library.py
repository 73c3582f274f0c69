"""The C library for users' own tools: in a folder inside an export, or as a zip file."""

import io
import json
import re
import zipfile
from pathlib import Path

from mlpbp.files import FIRMWARE, Kind, write_atomically

_LIBRARY = FIRMWARE / "mlpbp"
_SOURCES = _LIBRARY / "src"
_CMAKE_LISTS = Path(__file__).parent / "templates/example/CMakeLists.txt"
_GATHERED = "MLPBP_GATHERED"  # defined by the two files that include the others
_NO_CODE_ON_THE_STACK = """\
#ifdef __linux__ /* whose linker must be told that no code runs on the stack */
.section .note.GNU-stack, "", %progbits
#endif
"""

# PlatformIO would otherwise take the example's main() for the program's.
_MANIFEST = {"build": {"srcDir": ".", "srcFilter": ["+<*.c> +<*.S> -<example.c> -<line.c>"]}}


def copied(folder: str) -> dict[str, str]:
    """All but the learner, which no export calls, and which would only slow its builds."""
    return {
        folder + source.name: source.read_text("utf-8")
        for source in sorted(_SOURCES.glob("*.[chS]"))
        if not source.name.startswith("mlpbp_learner")
    }


def gathered(folder: str) -> dict[str, str]:
    """The library in `folder`, and files that stand for it, so that `cc *.c` builds an export.

    Other builds compile every file that they find. So by itself a source in the folder is empty.
    """
    files = copied(folder)
    c = [path for path in files if path.endswith(".c")]
    assembly = [path for path in files if path.endswith(".S")]
    for path in c:
        files[path] = _only_when_gathered(files[path], "mlpbp.c", '#include "mlpbp.h"\n')
    for path in assembly:
        files[path] = _only_when_gathered(files[path], "mlpbp_avr.S", _NO_CODE_ON_THE_STACK)

    head = f"/* Stands for the files in {folder}, so that a build need not list them. */\n"
    head += f"#define {_GATHERED}\n"
    all_c = "".join(f'#include "{path}"\n' for path in c)
    all_assembly = "".join(
        f'\n#include "{path}"\n{_forgetting(path.removeprefix(folder))}' for path in assembly
    )
    if_avr = "#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)\n"
    return files | {
        "mlpbp.h": f'#include "{folder}mlpbp.h"\n',
        "mlpbp.c": head + all_c,
        "mlpbp_avr.S": f"{head}{if_avr}{all_assembly}#endif\n{_NO_CODE_ON_THE_STACK}",
        "CMakeLists.txt": _CMAKE_LISTS.read_text("utf-8"),
        "library.json": json.dumps(_MANIFEST, indent=2) + "\n",
    }


def write_zip(path: str | Path) -> None:
    """The library with its examples, as the Arduino IDE's "Add .ZIP Library" takes it."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for file in sorted(_LIBRARY.rglob("*")):
            if file.is_file() and not file.name.startswith("."):
                # With no time of its own, an entry is the same whenever it is written.
                entry = zipfile.ZipInfo(file.relative_to(FIRMWARE).as_posix())
                entry.external_attr = 0o100644 << 16  # an ordinary file that all may read
                archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED)
    kind = Kind("a zip of this library", (b"PK",), lambda old: b"mlpbp/library.properties" in old)
    write_atomically(path, content.getvalue(), kind)


def _only_when_gathered(text: str, gatherer: str, otherwise: str) -> str:
    """`otherwise` keeps the tools from warning of an empty file."""
    return (
        f"#ifdef {_GATHERED} /* by ../{gatherer}, which compiles this file */\n"
        f"{text}#else\n{otherwise}#endif\n"
    )


def _forgetting(file: str) -> str:
    """Each assembly file has its own short names, which must not reach the next."""
    text = (_SOURCES / file).read_text("utf-8")
    return "".join(
        [_forgetting(header) for header in re.findall(r'^#include "(.+)"', text, re.MULTILINE)]
        + [f"#undef {name}\n" for name in re.findall(r"^#define (\w+)", text, re.MULTILINE)]
        + [f".purgem {name}\n" for name in re.findall(r"^\.macro (\w+)", text, re.MULTILINE)]
    )
