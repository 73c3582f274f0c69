"""Fill a folder with the wheels that laptops need to install the workshop without a network.

Example: python workshop/pack.py wheels windows:3.13 mac:3.12
"""

import argparse
import importlib.util
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).resolve().parents[1]

# Each kind of laptop as uv names it, and the tags of the wheels that it can install.
SYSTEMS = {
    "windows": ("x86_64-pc-windows-msvc", ["win_amd64"]),
    "mac": ("aarch64-apple-darwin", ["macosx_13_0_arm64"]),
    "intel-mac": ("x86_64-apple-darwin", ["macosx_13_0_x86_64"]),
    "linux": (
        "x86_64-manylinux_2_28",
        ["manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(5, 29))],
    ),
}


def laptop(text: str) -> tuple[str, str]:
    system, _, python = text.partition(":")
    if system not in SYSTEMS or not re.fullmatch(r"3\.[1-9]\d", python):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not like windows:3.13. The systems are {', '.join(SYSTEMS)}, "
            "and Python must be 3.10 or later."
        )
    return system, python


def run(tool: str, *arguments: str | Path) -> None:
    if subprocess.run([sys.executable, "-m", tool, *arguments, "--quiet"]).returncode:
        sys.exit(f"{tool} failed, as it says above. The folder is not complete.")


def download(system: str, python: str, folder: Path) -> None:
    """uv lists the packages: pip would list this computer's, whatever --platform says."""
    triple, tags = SYSTEMS[system]
    wanted = ("--python-version", python, "--only-binary", ":all:")
    with TemporaryDirectory() as scratch:
        packages = Path(scratch, "packages.txt")
        project = (PROJECT / "pyproject.toml", "--extra", "workshop")
        run("uv", "pip", "compile", *project, *wanted, "--python-platform", triple, "-o", packages)
        platforms = (f"--platform={tag}" for tag in tags)
        run("pip", "download", "--no-deps", "-r", packages, *wanted, *platforms, "-d", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("laptops", nargs="+", type=laptop, metavar="SYSTEM:PYTHON")
    arguments = parser.parse_args()
    if not importlib.util.find_spec("uv"):
        sys.exit("This needs uv. Install it: python -m pip install uv")
    print("Building mlpbp", flush=True)
    run("pip", "wheel", "--no-deps", "--wheel-dir", arguments.folder, PROJECT)
    for system, python in arguments.laptops:
        print(f"Downloading for {system}, Python {python}", flush=True)
        download(system, python, arguments.folder)
    print(f"{arguments.folder} is ready.")


if __name__ == "__main__":
    main()
