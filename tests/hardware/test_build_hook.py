"""The step of the install that fetches the emulators."""

import runpy
from pathlib import Path

import pytest

HOOK = Path(__file__).parents[2] / "host/build_hook.py"


def test_npms_own_error_is_shown_with_a_remedy(tmp_path, monkeypatch):
    monkeypatch.setenv("npm_config_offline", "true")
    monkeypatch.setenv("npm_config_cache", str(tmp_path / "empty"))
    hook = runpy.run_path(str(HOOK))
    with pytest.raises(RuntimeError, match=r"(?s)avr8js.*ENOTCACHED.*HTTPS_PROXY.*EXTRA_CA_CERTS"):
        hook["fetch"](*hook["EMULATORS"]["avr8js"], tmp_path / "avr8js")
