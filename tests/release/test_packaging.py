"""The installed package works away from the checkout, with no Node and no compiler on the PATH."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_wheel_built_from_git_runs_on_its_own(tmp_path):
    def run(*command, **options):
        return subprocess.check_output(command, text=True, **{"cwd": tmp_path} | options)

    clone, site = tmp_path / "clone", tmp_path / "site"
    listed = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in (name for name in listed.splitlines() if (ROOT / name).exists()):
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, clone / name)
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Everything"]):
        run("git", *identity, *step, cwd=clone)
    pip = sys.executable, "-m", "pip", "--quiet"
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", f"git+{clone.as_uri()}")
    (wheel,) = tmp_path.glob("*.whl")
    run(*pip, "install", "--no-deps", "--no-compile", "--target", site, wheel)
    shutil.rmtree(clone)

    names = zipfile.ZipFile(wheel).namelist()
    licences = "licenses/LICENSE", "avr8js/LICENSE", "rp2040js/LICENSE", "micropython-LICENSE.txt"
    for licence in (*licences, "pico/musl-LICENSE.txt", "pico/zig-LICENSE.txt"):
        assert any(name.endswith(licence) for name in names)
    bare = {"PATH": "", "PYTHONPATH": str(site)}
    where = "from mlpbp.files import FIRMWARE; print(FIRMWARE)"
    assert run(sys.executable, "-c", where, env=bare).startswith(str(site))
    mlpbp = sys.executable, "-m", "mlpbp"
    comparison = json.loads(run(*mlpbp, "compare", "xor", "--epochs", "5", "--json", env=bare))
    assert comparison["agree"] and len(comparison["runs"]) >= 4
    on_pico = run(*mlpbp, "train", "xor", "--epochs", "5", "--target", "pico", "--json", env=bare)
    assert json.loads(on_pico)["runs"][0]["host_timed"] is False
    here = run(*mlpbp, "train", "xor", "--epochs", "0", "-o", "xor.json", "--json", env=bare)
    assert json.loads(here)["runs"][0]["engine"] == "c" and "mlpbp/studio/page/index.html" in names
    for kind in ("c", "arduino", "micropython"):
        run(*mlpbp, "export", "xor.json", "--to", kind, "-o", kind, env=bare)
        assert len(list((tmp_path / kind).rglob("*.*"))) > 5
