"""Default runs that would take minutes, and how cut or stopped runs are judged."""

import numpy as np

import mlpbp
from mlpbp.targets import KINDS, VIRTUAL
from mlpbp.training import planning
from mlpbp.training.agreement import conclusion
from mlpbp.training.preparing import prepare


def test_slow_default_runs_are_cut_or_left_out_and_still_agree(monkeypatch):
    for target in VIRTUAL:
        for format in ("f32", "q16"):
            monkeypatch.setitem(KINDS[target].effort, format, 1e6)
    monkeypatch.setitem(KINDS["avr"].effort, "q16", 3000)
    monkeypatch.setattr(planning, "SHORT_SECONDS", 70)
    comparison = mlpbp.compare("iris", epochs=10)
    assert [(run.target, len(run.curve)) for run in comparison.runs] == [
        ("cpython", 10),
        ("avr", 2),
    ]
    assert comparison.agree
    notes = " ".join(comparison.to_json()["notes"])
    assert "avr q16 is cut to 2 of 10 epochs" in notes and "pico f32 is left out" in notes


def test_a_pico_that_was_not_built_is_left_out_with_a_note(monkeypatch, tmp_path):
    monkeypatch.setattr(planning.virtual, "PICO", tmp_path)
    (tmp_path / "FAILED").touch()
    plan = planning.within_reason(prepare("xor"), planning.formats((), None))
    assert list(plan.jobs) == ["cpython", "micropython", "avr"]
    assert "was not built" in plan.notes[0]


def test_a_run_that_stops_early_is_judged_by_the_same_falling_rate():
    comparison = mlpbp.compare("iris", "avr", "q16", epochs=30, target_mse=0.06)
    assert 1 < len(comparison.runs[0].curve) < 30
    assert comparison.agree


def test_weights_that_rounding_has_led_apart_are_not_called_the_same():
    turn = np.arange(45)
    radius, angle = 0.35 + turn / 18, turn / 10 + turn % 3 * 2 * np.pi / 3
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    spiral = mlpbp.Dataset(points, (turn % 3).astype(str))
    options = {"hidden": 6, "activation": "tanh", "output_activation": "softmax", "epochs": 25}
    (wild,) = mlpbp.compare(spiral, "avr", "f32", rate=1, **options).agreements
    (calm,) = mlpbp.compare(spiral, "avr", "f32", rate=0.02, **options).agreements
    assert wild.difference > 1 and wild.apart and wild.agrees
    assert "Rounding has led the weights apart" in conclusion([calm, wild], some_failed=False)
    assert conclusion([calm], some_failed=False) == "The targets agree."
