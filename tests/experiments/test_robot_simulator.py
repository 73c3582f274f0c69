"""The simulator against plain geometry, its figures against known drives, and map files."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from damage import damaged

import mlpbp
from mlpbp.experiments.robot import simulator
from mlpbp.experiments.robot.map_file import BUILT_IN, load_map
from mlpbp.experiments.robot.simulator import RADIUS, WHEEL_BASE

BOX = [[0, 0, 4, 0], [4, 0, 4, 4], [4, 4, 0, 4], [0, 4, 0, 0]]
GOOD = {"walls": BOX, "start": [2, 2, 0]}


def constant(left, right):
    return mlpbp.Model((mlpbp.Layer(np.array([[-left, 0, 0, 0], [-right, 0, 0, 0]]), "linear"),))


def drive(left, right, seconds, start=(2, 2, 0), walls=BOX):
    place = {"walls": walls, "start": start}
    return mlpbp.robot(None, "cpython", model=constant(left, right), maps=place, seconds=seconds)


def points_of(walls):
    """Every wall as points at most 2 mm apart."""
    return np.concatenate([np.linspace(a, b, int(abs(b - a) * 500) + 2) for a, b in walls])


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_sensor_reads_the_nearest_point_in_its_beam_up_to_3_m(name):
    place, random = load_map(name), np.random.default_rng(0)
    starts, points = place.starts(60, random), points_of(place.walls)
    readings = simulator.Fleet(place.walls, starts, 0, random).read_sensors()
    for (x, y, heading), found in zip(starts, readings, strict=True):
        seen = (points - complex(x, y)) * np.exp(-1j * heading)
        beams = [np.abs(np.angle(seen, deg=True) - aim) <= 22.5 for aim in (0, -45, 45)]
        expected = [min(np.abs(seen[beam]).min() - 0.165, 3) for beam in beams]
        assert found == pytest.approx(expected, abs=0.003)


def test_noise_has_the_size_asked_for_and_stays_in_range():
    walls, starts = load_map(GOOD).walls, np.tile([3.8, 2, np.pi], (2000, 1))
    front, side, _ = simulator.Fleet(walls, starts, 0.05, np.random.default_rng(0)).read_sensors().T
    assert side.std() == pytest.approx(0.05, rel=0.1) and front.max() == 3


@pytest.mark.parametrize(("left", "right"), [(0.3, 0.3), (0.1, 0.4), (0.2, -0.2), (-0.3, -0.1)])
def test_the_robot_moves_as_its_wheels_roll(left, right):
    x, y, heading = 2, 2, 0
    for _ in range(30_000):
        x += (left + right) / 2 * math.cos(heading) * 1e-4
        y += (left + right) / 2 * math.sin(heading) * 1e-4
        heading += (right - left) / WHEEL_BASE * 1e-4
    (run,) = drive(left, right, 3).runs
    assert run.poses[0, -1] == pytest.approx([x, y, heading], abs=1e-3)
    assert run.mean_speed == pytest.approx((left + right) / 2, abs=1e-3)
    assert run.distance == pytest.approx(abs(left + right) / 2 * 3, abs=1e-3)


def test_wheels_are_limited_and_a_wall_stops_the_body():
    (run,) = drive(5, 5, 20).runs
    assert run.poses[0, 10, 0] == pytest.approx(2.5)
    assert run.poses[0, -1, 0] == pytest.approx(4 - RADIUS)
    assert (run.collision_free, run.collisions, run.stuck, run.spinning) == (0, 1, 0.5, 0)
    assert run.mean_speed == pytest.approx((2 - RADIUS) / 20)
    assert run.scraping == pytest.approx(1 - (2 - RADIUS) / 0.5 / 20, abs=0.01)
    assert run.coverage == pytest.approx((2 - RADIUS) * 0.5 / (4 - 2 * RADIUS) ** 2, rel=0.05)


def test_spinning_is_no_tour():
    (run,) = drive(0.3, 0.1, 60, start=(2.25, 2.5, 0)).runs
    assert run.collision_free == 1 and run.coverage < 0.1
    assert drive(0.2, -0.2, 20).runs[0].spinning == 1


@pytest.mark.parametrize(("gap", "collisions"), [(-0.0005, 1), (0.0005, 0)])
def test_brushing_the_end_of_a_wall_between_two_steps_is_a_collision(gap, collisions):
    stub = [2.525, 4, 2.525, 2 + RADIUS + gap]
    assert drive(0.5, 0.5, 2, walls=[*BOX, stub]).runs[0].collisions == collisions


def test_a_reckless_robot_never_gets_into_a_wall():
    trial = mlpbp.robot(
        None, "cpython", model=constant(0.5, 0.45), maps="flat", starts=8, seconds=30
    )
    (run,), points = trial.runs, points_of(load_map("flat").walls)[::5]
    centres = (run.poses[..., 0] + 1j * run.poses[..., 1]).ravel()
    assert run.scraping > 0.3
    assert min(np.abs(points - centre).min() for centre in centres) >= RADIUS - 1e-6


def test_random_starts_are_even_come_close_to_walls_and_avoid_sealed_places():
    x, y, heading = load_map("room").starts(1000, np.random.default_rng(0)).T
    assert not np.any((abs(x - 2.5) < 0.6) & (abs(y - 2) < 0.5))  # the box in the middle
    assert RADIUS < x.min() < RADIUS + 0.02
    for half in (x < 2.5, y < 2, heading < 0, abs(heading) < np.pi / 2):
        assert half.mean() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_map_reads_alike_however_it_is_saved(tmp_path, encoding):
    text = json.dumps({"Walls": BOX, "start": [1, 2, 3], "name": "Küche"}, ensure_ascii=False)
    (tmp_path / "map.json").write_bytes(f"\r\n{text}\r\n".encode(encoding))
    place = load_map(tmp_path / "map.json")
    assert place.start.tolist() == [1, 2, 3] and place.walls[1].tolist() == [4, 4 + 4j]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ('{"walls": [[0, 0, 1, 1],\n]}', "line [12]"),
        ("[" * 100_000, "nested|cut short"),
        (" " * 1_000_001, "limit"),
        ("[1]", 'no "walls"'),
        ('{"walls": [], "walls": []}', "twice"),
        ({"walls": BOX}, 'no "start"'),
        (GOOD | {"walls": []}, "not a list of walls"),
        (GOOD | {"walls": [0, 0, 4, 0]}, "wall 1 is"),
        (GOOD | {"walls": [*BOX, [1, 1, 2]]}, r"wall 5 is .*\[x1, y1, x2, y2\]"),
        (GOOD | {"walls": [*BOX, [1, 1, 2, "3"]]}, "wall 5 holds the text '3'"),
        (GOOD | {"walls": [*BOX, [1, 1, 2, True]]}, "wall 5 holds"),
        (GOOD | {"walls": [*BOX, [1, 1, 2, math.nan]]}, "wall 5 holds 'nan'"),
        (GOOD | {"walls": [*BOX, [1, 1, 2, 10**400]]}, "wall 5 holds"),
        (GOOD | {"walls": [*BOX, [1, 1, 1, 1]]}, "wall 5 ends where it begins"),
        (GOOD | {"walls": BOX * 501}, "2,004 walls"),
        (GOOD | {"walls": (np.array(BOX) * 100).tolist()}, "in metres"),
        (GOOD | {"walls": [*BOX[:3], [0, 4, 0, 0.5]]}, r"leave by \(0.0, 0.[23]\)"),
        (GOOD | {"start": [9, 9, 0]}, "do not enclose"),
        (GOOD | {"start": [3.9, 2, 0]}, "touches wall 2"),
        (GOOD | {"start": [2, 2]}, r"\[x, y, heading\]"),
        (GOOD | {"start": [2, 2, 90]}, "radians"),
        ({"walls": (np.array(BOX) / 10).tolist(), "start": [0.2, 0.2, 0]}, "no room"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_bad_map_is_refused_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "map.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(mlpbp.InputError, match=rf"map\.json: .*({cause})"):
        mlpbp.robot(maps=path)


def test_a_damaged_map_gives_a_drive_or_an_input_error(tmp_path):
    original = json.loads((Path(__file__).parents[1] / "fixtures/maps/star.json").read_text())
    model, refused = mlpbp.train("robot1", epochs=0).model, 0
    for seed in range(150):
        (tmp_path / "m.json").write_text(json.dumps(damaged(original, seed)))
        try:
            trial = mlpbp.robot(model=model, targets="cpython", maps=tmp_path / "m.json", seconds=1)
            json.dumps(trial.to_json(), allow_nan=False)
        except mlpbp.InputError:
            refused += 1
    assert 50 < refused < 150
