"""The virtual Pico is built once for each set of inputs, and a failure costs only the Pico."""

import runpy
import shutil
from pathlib import Path

import pytest

import mlpbp
from mlpbp.hardware import virtual

SOURCES = Path(__file__).parents[2] / "pico_firmware"


@pytest.fixture
def provide(tmp_path, monkeypatch):
    """Works on a copy of the sources, with an empty cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    shutil.copytree(SOURCES, tmp_path / "sources")
    return runpy.run_path(str(tmp_path / "sources/build.py"))["provide"]


def test_it_is_built_anew_only_for_new_inputs_or_a_damaged_cache(provide, tmp_path):
    builds = []

    def build(folder, compiler):
        builds.append(folder)
        (folder / "image").write_text(f"build {len(builds)}")

    def image():
        assert provide(tmp_path / "pico") is None
        return (tmp_path / "pico/image").read_text()

    provide.__globals__.update(build_pico=build, download=lambda work: None)
    assert [image(), image()] == ["build 1", "build 1"]
    (cached,) = (tmp_path / "cache/mlpbp").iterdir()
    cached.write_bytes(cached.read_bytes().replace(b"build 1", b"build !"))
    assert [image(), image()] == ["build 2", "build 2"]
    (tmp_path / "sources/port/main.c").write_text("// edited")
    assert [image(), image()] == ["build 3", "build 3"]


def test_where_it_cannot_be_built_the_pico_says_why(provide, tmp_path, monkeypatch):
    (tmp_path / "sources/requirements.txt").write_text("--no-index\nziglang==0 --hash=sha256:0")
    assert "ziglang" in provide(tmp_path / "pico")
    assert not (tmp_path / "cache").exists()
    monkeypatch.setattr(virtual, "PICO", tmp_path / "pico")
    with pytest.raises(mlpbp.BoardError, match=r"(?s)could not be built.*ziglang.*install mlpbp"):
        mlpbp.virtual_board("pico")
