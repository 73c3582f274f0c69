"""A network that learns points in a plane: at a glance, module by module, or in a race."""

import base64
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.errors import BoardError, InputError, MlpbpError
from mlpbp.hardware.connection import using
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Layer, Model, computed
from mlpbp.studio import blackboard
from mlpbp.studio.messages import Message, Send, for_page, local_port, numbers
from mlpbp.targets import parse
from mlpbp.targets.cpython import CPython
from mlpbp.training.comparison import judge
from mlpbp.training.job import Job
from mlpbp.training.preparing import prepare
from mlpbp.training.results import Run
from mlpbp.training.running import quickest, run_job

REACH = 3  # the plane goes from -REACH to REACH
MARKS = "●■▲◆"  # of the classes
GRID = 72  # points along each side of its picture
MOST_POINTS, MOST_NEURONS, MOST_EPOCHS, MOST_LANES = 500, 32, 5000, 6
WATCHING_SECONDS = 5  # that the computer's run is drawn out to, or nobody would see it
FRAME_SECONDS = 0.06


def look(asked: Message) -> Message:
    """The network before it learns."""
    job = _job(asked)
    return {"type": "look", "turn": asked["turn"], **_picture(job, job.model, "f32")}


def step(asked: Message) -> Message:
    """One point through the paper's modules, from the weights that the page shows, if any."""
    job = _job(asked)
    layers = computed(job.model)
    if asked["weights"]:
        layers = tuple(
            Layer(np.array(weights, float).reshape(layer.weights.shape), layer.activation)
            for weights, layer in zip(asked["weights"], layers, strict=True)
        )
    network = FloatNetwork(layers, replace(job.settings, seed=int(asked["turn"]) % 65536))
    marks = [MARKS[int(name)] for name in job.model.classes]
    steps = blackboard.steps(network, *job.training_set, marks)
    return {
        "type": "steps",
        "turn": asked["turn"],
        "steps": [asdict(each) for each in steps],
        "point": numbers(network.y[0].ravel()),
        "before": _picture(job, replace(job.model, layers=layers), "f32"),
        "after": _picture(job, replace(job.model, layers=tuple(network.layers())), "f32"),
    }


def race(asked: Message, send: Send, stop: threading.Event) -> None:
    """Every lane learns the same network on its own target. The first is this computer."""
    job, format = _job(asked), asked["format"]
    lanes = ["cpython", *asked["targets"]][:MOST_LANES]
    for port in filter(None, (parse(lane)[1] for lane in lanes)):
        local_port(port)

    def tell(lane: str, news: Message) -> None:
        send({"type": "lane", "turn": asked["turn"], "lane": lane, **news})

    def learn(lane: str) -> Run | None:
        began, drawn = time.monotonic(), 0.0

        def show(done: int, epochs: int, mse: float) -> None:
            nonlocal drawn
            early = began + WATCHING_SECONDS * done / max(epochs, 1) - time.monotonic()
            if stop.wait(max(early, 0) if lane == "cpython" else 0):
                raise KeyboardInterrupt
            if done and (done == epochs or time.monotonic() > drawn + FRAME_SECONDS):
                model = replace(job.model, layers=tuple(target.layers()))
                cost = {"us": sum(target.times().us.values()), "bytes": target.bytes_used}
                cost |= {"hostTimed": target.host_timed, "epoch": done, "mse": mse}
                tell(lane, _picture(job, model, format) | cost)
                drawn = time.monotonic()

        place = quickest(job.model, len(job.data.x))[0] if lane == "cpython" else lane
        try:
            with using(place) as target:
                run = run_job(job, target, format, show)
        except (BoardError, InputError) as error:
            tell(lane, {"error": for_page(str(error))})
            return None
        except MlpbpError:  # what is left is a training that diverged
            tell(lane, {"error": "The weights grew out of bounds. Choose a lower rate."})
            return None
        except KeyboardInterrupt:
            return None
        reference = run if lane == "cpython" else computer.result()
        agreement = judge(job, run, [reference or run])
        tell(lane, {"curve": run.curve, **asdict(agreement)})
        return run

    with ThreadPoolExecutor(len(lanes)) as pool:
        computer = pool.submit(learn, lanes[0])
        list(pool.map(learn, lanes[1:]))
        computer.result()
    send({"type": "finished", "turn": asked["turn"]})


def _job(asked: Message) -> Job:
    points, hidden = np.array(asked["points"], float).reshape(-1, 3), tuple(asked["hidden"])
    if len(set(points[:, 2])) < 2:
        raise InputError("There is nothing to tell apart yet. Draw points of at least two classes.")
    if len(points) > MOST_POINTS or sum(hidden) > MOST_NEURONS or asked["epochs"] > MOST_EPOCHS:
        raise InputError(
            f"The playground takes at most {MOST_POINTS} points, {MOST_NEURONS} hidden neurons "
            f"and {MOST_EPOCHS:,} epochs. Reload the page."
        )
    data = Dataset(points[:, :2], points[:, 2].astype(int).astype(str), name="drawing", scale=False)
    settings = {name: asked[name] for name in ("activation", "rate", "epochs")}
    return prepare(data, hidden=hidden, output_activation="softmax", **settings)


def _picture(job: Job, model: Model, format: str) -> Message:
    """The weights, and for each point of the plane a byte: 64 x its class + how sure that is."""
    side = np.linspace(-REACH, REACH, GRID)
    plane = np.stack(np.meshgrid(side, side[::-1]), axis=2).reshape(-1, 2)
    network = CPython()
    network.load(model, format)
    scores = np.nan_to_num(network.predict(plane))
    second, best = np.sort(scores, axis=1)[:, -2:].T
    regions = np.array(model.classes, int)[scores.argmax(axis=1)] * 64 + (best - second) * 63
    return {
        "weights": [numbers(layer.weights) for layer in model.layers],
        "classes": [int(name) for name in model.classes],
        "regions": base64.b64encode(regions.astype(np.uint8).tobytes()).decode(),
        "accuracy": float(np.mean(model.classify(network.predict(job.data.x)) == job.data.y)),
    }
