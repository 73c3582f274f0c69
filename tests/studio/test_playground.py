"""The playground, in a real Chromium."""

import re
import threading

import numpy as np
import pytest
from playwright.sync_api import expect
from studio_pilot import studio

from mlpbp.studio import playground

# The boxes that stick out of the window or of their own room, or that overlap another.
MISPLACED = """(selector) => {
  const shown = [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
  const overlap = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  return shown.filter((e) => {
    const box = e.getBoundingClientRect();
    return box.right > innerWidth || box.bottom > innerHeight || e.scrollWidth > e.clientWidth + 1
      || shown.some((other) => other !== e && overlap(box, other.getBoundingClientRect()));
  }).map((e) => e.id || e.textContent);
}"""
PARTS = "#plane, #network, #curve, .lane, #modules li, #neuron, #explanation, #sum, .actions"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playground")
    with studio(folder / "takes") as (found, _):
        yield found
    assert not list(folder.iterdir())


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, **settings):
    for name, value in settings.items():
        page.locator(f"select[name={name}]").select_option(str(value))


def learn(page):
    press(page, "Learn")
    expect(page.locator("#stop")).to_be_disabled()


def alone(page):
    for chip in ("Mega", "Pico"):
        page.get_by_label(f"Virtual {chip}").uncheck()


def blackboard(page):
    """The table's rows by name, and the numbers in the line below it."""
    lines = page.locator("#sum tbody tr").all_inner_texts()
    rows = {name: np.array(cells, float) for name, *cells in (line.split("\t") for line in lines)}
    result = re.findall(r"-?\d[\d.]*(?:e-\d+)?", page.locator("#sum p").inner_text())
    return rows, [float(number) for number in result]


def near(values):
    return pytest.approx(values, rel=0.015, abs=1e-9)


def test_the_chips_race_to_the_same_weights_unless_rounding_parts_them(visit, address):
    page = visit(address)
    press(page, "XOR")
    choose(page, epochs=10)
    learn(page)
    for chip in ("Mega", "Pico"):
        lane = page.locator(".lane", has_text=chip)
        expect(lane).to_contain_text("Same weights, bit for bit")
        expect(lane).to_contain_text("100% right ·")
    assert not page.evaluate(MISPLACED, PARTS)

    press(page, "Spiral")
    page.get_by_label("Virtual Pico").uncheck()
    choose(page, format="f32", rate=1)
    learn(page)
    expect(page.locator(".lane", has_text="Mega")).to_contain_text("led the weights apart")
    expect(page.locator("#lanes")).not_to_contain_text("Same")


def test_every_number_of_a_step_follows_from_those_on_the_screen(visit, address):
    page = visit(address)
    alone(page)
    choose(page, layers=2, epochs=30)
    learn(page)
    expect(page.locator("#progress")).to_contain_text("100% right")

    def step(module):
        press(page, "Step")
        expect(page.locator("#modules [aria-current]")).to_have_text(module)
        assert not page.evaluate(MISPLACED, PARTS)
        return blackboard(page)

    def each_neuron():
        for index in range(page.locator("#neuron option").count()):
            page.locator("#neuron select").select_option(index=index)
            yield blackboard(page)

    y, weights = {0: step("IRPM")[0]["Y(0)"]}, {}
    for k in (1, 2, 3):
        step(f"FFM-{k}")
        sums = list(each_neuron())
        for rows, result in sums:
            assert list(rows["input"]) == [-1, *y[k - 1]]
            assert rows["product"] == near(rows["input"] * rows["weight"])
            assert result[0] == pytest.approx(rows["product"].sum(), abs=1e-3)
            assert k == 3 or result[1] == near(np.tanh(result[0]))
        y[k] = np.array([result[-1] for _, result in sums])
        weights[k] = np.array([rows["weight"] for rows, _ in sums])
    rows, (total,) = step("FFM-3")
    expect(page.locator("#words")).to_contain_text("softmax")
    assert rows["exp(z)"] == near(np.exp(y[3])) and rows["Y"] == near(rows["exp(z)"] / total)
    rows, _ = step("EM")
    error = rows["E"]
    assert error == pytest.approx(rows["D"] - rows["Y"], abs=2e-4) and abs(error).min() > 1e-3

    for k in (3, 2, 1):
        rows, _ = step(f"BPM-{k}")
        g = rows["g"]
        assert rows["φ'(Y)"] == pytest.approx(1 if k == 3 else 1 - y[k] ** 2, abs=3e-4)
        assert list(rows["E"]) == list(error) and g == near(rows["φ'(Y)"] * error)
        if k > 1:
            step(f"BPM-{k}")
            error = np.array([result[0] for _, result in each_neuron()])
            assert error == pytest.approx(weights[k][:, 1:].T @ g, abs=abs(g).max() / 50)
        step(f"BPM-{k}")
        for i, (rows, (rate, n, *_)) in enumerate(each_neuron()):
            assert rows["dW"] == near(rate / n * g[i] * rows["input"])
            assert list(rows["old W"]) == list(weights[k][i])
            assert rows["new W"] == pytest.approx(rows["old W"] + rows["dW"], abs=2e-4)
    assert page.locator("#network text").first.evaluate("t => getComputedStyle(t).fontSize") > "11"
    press(page, "Back")
    expect(page.locator("#equation")).to_contain_text("g(k) =")


def test_points_are_erased_undone_limited_and_remembered(visit, address):
    def count():
        return page.evaluate("JSON.parse(sessionStorage.points).length")

    page = visit(address)
    plane = page.locator("#plane")
    press(page, "Clear")
    expect(page.locator("#learn")).to_be_disabled()
    expect(page.locator("#network *")).to_have_count(0)
    plane.click(position={"x": 50, "y": 50})
    page.get_by_title("Class 4").click()
    plane.press("ArrowDown")
    plane.press("ArrowDown")
    plane.press("Enter")
    expect(page.locator("#network")).to_contain_text("◆")
    page.get_by_title("Erase").click()
    plane.click(position={"x": 52, "y": 52})
    assert count() == 1
    press(page, "Undo")
    assert count() == 2

    choose(page, layers=3, neurons=2, rate=0.2)
    alone(page)
    full = [[i / 100 - 2.5, i % 2, i % 2] for i in range(500)]
    page.evaluate("points => sessionStorage.points = JSON.stringify(points)", full)
    page.reload()
    expect(page.locator("#network rect")).to_have_count(2 + 3 * 2 + 2)
    expect(page.get_by_label("Rate")).to_have_value("0.2")
    expect(page.locator(".lane")).to_have_count(1)
    plane.click(position={"x": 50, "y": 50})
    expect(page.get_by_role("alert")).to_contain_text("holds 500 points")
    assert count() == 500
    press(page, "XOR")
    page.get_by_label("Virtual Mega").check()
    choose(page, epochs=3000)
    press(page, "Learn")
    press(page, "Stop")
    expect(page.locator(".lane", has_text="Mega")).to_contain_text("Stopped")


def test_an_error_leaves_no_other_patterns_network_on_show(visit, tmp_path):
    with studio(tmp_path) as (address, server):
        page = visit(address)
        expect(page.locator("#network rect").first).to_be_visible()
        server.kill()
        expect(page.get_by_role("alert")).to_contain_text("has stopped")
        press(page, "XOR")
        expect(page.locator("#network *")).to_have_count(0)


def test_a_race_that_diverges_names_the_pages_own_control():
    asked = {"turn": 1, "points": [[1, 2, 0], [2, -1, 1], [-2, 1, 1], [2, 2, 1]], "targets": []}
    asked |= {"hidden": [8, 8, 8], "activation": "relu", "rate": 1e6, "epochs": 20, "format": "f32"}
    told = []
    playground.race(asked, told.append, threading.Event())
    assert told[-2]["error"].endswith("Choose a lower rate.")
