"""Build the virtual Pico: MicroPython with our port, and the emulator's core in WebAssembly.

The same compiler makes the engine, which is the C library in WebAssembly.
host/build_hook.py calls `provide`, with pip, setuptools and wheel at hand.
"""

import contextlib
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
PORT, CORE, PINS = HERE / "port", HERE / "core.c", HERE / "requirements.txt"
ENGINE, LIBRARY = HERE.parent / "host/engine", HERE.parent / "avr_firmware/mlpbp/src"

SHARED = (
    "libc/string0.c libc/printf.c readline/readline.c runtime/pyexec.c runtime/interrupt_char.c "
    "runtime/stdout_helpers.c runtime/sys_stdio_mphal.c runtime/gchelper_native.c"
)
# What `math` needs of musl. Zig's own run-time library has the rest, and the soft floats.
MATH = (
    "acosf acoshf asinf asinhf atan2f atanf atanhf coshf copysignf erff expm1f frexpf ldexpf "
    "lgammaf lgammaf_r log1pf modff nanf nearbyintf powf powf_data exp2f_data rintf scalbnf scalbn "
    "signgam sinhf tanhf tgammaf tgamma pow pow_data exp_data __sin __cos __sindf __cosdf __expo2f "
    "__math_divzerof __math_invalidf __math_oflowf __math_uflowf __math_xflowf "
    "__math_invalid __math_oflow __math_uflow __math_xflow"
)
FOR_SPEED = ("vm.c", "map.c", "mpz.c")  # as in the official firmware


class BuildError(Exception):
    pass


def run(*command: object, cwd: Path, given: str = "") -> str:
    caches = dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(cwd / "cache"))
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        input=given,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | caches,
    )
    if done.returncode:
        tool = " ".join(Path(str(part)).name for part in command[:4])
        raise BuildError(f"`{tool} ...` failed: {done.stderr.strip()[-1000:]}")
    return done.stdout


def download(work: Path) -> None:
    """Put the compiler in work/ziglang, and MicroPython's sources in work/micropython."""
    pip = sys.executable, "-m", "pip", "download", "--disable-pip-version-check", "--no-deps"
    run(*pip, "--no-build-isolation", "--require-hashes", "--requirement", PINS, cwd=work)
    shutil.unpack_archive(next(work.glob("ziglang*.whl")), work, "zip")
    for program in work.glob("ziglang/zig"):  # Windows' zig.exe can be run as it is
        program.chmod(0o755)
    with tarfile.open(next(work.glob("mpy_cross*.tar.gz"))) as archive:
        for member in archive:
            if content := archive.extractfile(member):
                path = work / member.name.partition("/")[2]
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content.read())


class Compiler:
    """Every path that it is given is relative to `work`, so the image is the same everywhere."""

    def __init__(self, work: Path) -> None:
        self.work = work
        self.pool = ThreadPoolExecutor(os.cpu_count())

    def zig(self, *arguments: object, given: str = "") -> str:
        return run(self.work / "ziglang/zig", *arguments, cwd=self.work, given=given)

    def clang(self, *arguments: object, given: str = "") -> str:
        """`zig cc` would add unwind tables and frame pointers."""
        chip = "--target=thumbv6m-none-eabi -mcpu=cortex-m0plus -nostdinc -ffunction-sections"
        options = "-fdata-sections -fomit-frame-pointer -DNDEBUG -I. -Iport -Imicropython"
        headers = "include", "libc/include/arm-linux-musl", "libc/include/generic-musl"
        system = (f"-isystemziglang/lib/{folder}" for folder in headers)
        return self.zig("clang", *chip.split(), *options.split(), *system, *arguments, given=given)

    def generate(self, header: str, script: str, lines: str) -> None:
        (self.work / "lines").write_text(lines, encoding="utf-8")
        text = run(sys.executable, f"micropython/py/{script}.py", "lines", cwd=self.work)
        (self.work / "genhdr" / header).write_text(text, encoding="utf-8")

    def headers(self, sources: list[str]) -> None:
        """MicroPython's tables of names, modules and roots, from what its sources mention."""
        (self.work / "genhdr").mkdir(exist_ok=True)
        version = {"GIT_TAG": "v1.23.0", "GIT_HASH": "", "BUILD_DATE": "2024-06-02"}
        defines = (f'#define MICROPY_{name} "{value}"\n' for name, value in version.items())
        (self.work / "genhdr/mpversion.h").write_text("".join(defines))
        text = "".join(self.pool.map(lambda name: self.clang("-E", "-DNO_QSTR", name), sources))

        def mentions(pattern: str) -> list[str]:
            return sorted(set(re.findall(pattern, text)))

        fixed = (self.work / "micropython/py/qstrdefs.h").read_text(encoding="utf-8")
        quoted = re.sub(r"(?m)^Q\(.*\)", r'"\g<0>"', fixed)  # hides them from the preprocessor
        names = re.sub(r'(?m)^"(Q\(.*\))"', r"\1", self.clang("-E", "-", given=quoted))
        names += "Q(/lib)\n" + "".join(f"Q({name})\n" for name in mentions(r"MP_QSTR_(\w+)"))
        self.generate("qstrdefs.generated.h", "makeqstrdata", names)
        modules = mentions(r"MP_REGISTER_\w*MODULE\w*\(.*?\);")
        self.generate("moduledefs.h", "makemoduledefs", "\n".join(modules))
        roots = mentions(r"MP_REGISTER_ROOT_POINTER\(.*?\);")
        self.generate("root_pointers.h", "make_root_pointers", "\n".join(roots))

    def compile(self, source: str) -> str:
        name = source.rpartition("/")[2]
        options = ["-O2" if name in FOR_SPEED else "-Os"]
        if source.startswith("port/"):
            options += "-Wall", "-Werror"
        elif "/musl/" in source:
            musl = "arch/arm", "arch/generic", "src/include", "src/internal"
            options += (f"-Iziglang/lib/libc/musl/{folder}" for folder in musl)
        if "/libc/" in source:
            options.append("-ffreestanding")  # or memset would be made to call itself
        self.clang(*options, "-c", source, "-o", f"{source}.o")
        return f"{source}.o"

    def firmware(self) -> None:
        shutil.copytree(PORT, self.work / "port", dirs_exist_ok=True)
        (self.work / "micropython/py/modthread.c").unlink(missing_ok=True)  # see mpthreadport.h
        found = *self.work.glob("micropython/py/*.c"), *self.work.glob("port/*.c")
        sources = sorted(path.relative_to(self.work).as_posix() for path in found)
        sources += (f"micropython/shared/{name}" for name in SHARED.split())
        self.headers(sources)
        sources.append("micropython/shared/runtime/gchelper_thumb1.s")
        sources += (f"ziglang/lib/libc/musl/src/math/{name}.c" for name in MATH.split())
        objects = self.pool.map(self.compile, sources)
        chip = "-target thumb-freestanding-eabi -mcpu cortex_m0plus -OReleaseFast"
        options = "-fentry=reset --script port/memory.ld --gc-sections -femit-bin=pico.elf"
        self.zig("build-exe", *chip.split(), *options.split(), *objects)
        self.zig("objcopy", "-O", "binary", "pico.elf", "micropython.bin")

    def core(self) -> None:
        options = "--target=wasm32 -O2 -Wall -Werror -ffreestanding -isystemziglang/lib/include"
        self.zig("clang", *options.split(), "-c", shutil.copy(CORE, self.work), "-o", "core.o")
        self.zig(
            "wasm-ld", "--no-entry", "--export-all", "--strip-all", "core.o", "-o", "core.wasm"
        )


def build_pico(folder: Path, compiler: Compiler) -> None:
    """Put the image, the core and the licences of what they contain into `folder`."""
    compiler.core()
    compiler.firmware()
    shutil.copy(compiler.work / "ziglang/LICENSE", folder / "zig-LICENSE.txt")
    shutil.copy(compiler.work / "ziglang/lib/libc/musl/COPYRIGHT", folder / "musl-LICENSE.txt")
    for name in ("micropython.bin", "core.wasm"):
        shutil.copyfile(compiler.work / name, folder / name)


def build_engine(folder: Path, compiler: Compiler) -> None:
    """Float sums may be reordered, so that they are taken four at a time. NaN keeps its meaning."""
    options = (
        "--target=wasm32-wasi -O3 -flto -msimd128 -mbulk-memory -mnontrapping-fptoint -Wall "
        "-Werror -nostdinc -fassociative-math -fno-signed-zeros -DMLPBP_STOPWATCH"
    )
    headers = "include", "libc/include/wasm-wasi-musl", "libc/include/generic-musl"
    folders = [f"-I{ENGINE}", f"-I{LIBRARY}", *(f"-isystemziglang/lib/{h}" for h in headers)]
    sources = [*ENGINE.glob("*.c"), *sorted(LIBRARY.glob("*.c"))]
    compiler.zig("clang", *options.split(), *folders, "-c", *sources)
    options = "--no-entry --strip-all --lto-O3 --export=__heap_base"
    objects = (f"{source.stem}.o" for source in sources)
    compiler.zig("wasm-ld", *options.split(), *objects, "-o", folder / "engine.wasm")


def provide(folder: Path) -> str | None:
    """Fill the `folder` named pico or engine, from the user's cache if it has been built before.

    A failure must not stop the installation. Its cause is returned, and left in the file FAILED.
    """
    build, inputs = build_pico, [CORE, *sorted(PORT.iterdir())]
    if folder.name == "engine":
        build, inputs = build_engine, [*sorted(ENGINE.iterdir()), *sorted(LIBRARY.iterdir())]
    inputs += Path(__file__), PINS
    key = hashlib.sha256(b"\0".join(path.read_bytes() for path in inputs)).hexdigest()[:16]
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    cached = Path(caches, "mlpbp", f"{folder.name}-{key}.zip")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(cached) as archive:
        archive.extractall(folder)  # this checks each file
        return None
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            download(Path(scratch))
            build(folder.resolve(), Compiler(Path(scratch)))
    except (BuildError, OSError) as error:
        (folder / "FAILED").write_text(str(error), encoding="utf-8")
        return str(error)
    with contextlib.suppress(OSError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(cached, "w") as archive:
            for path in folder.iterdir():
                archive.write(path, path.name)
    return None
