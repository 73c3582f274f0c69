"""One tab of the browser: what each of its messages does."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mlpbp.errors import MlpbpError
from mlpbp.hardware.ports import boards
from mlpbp.studio import playground
from mlpbp.studio.messages import Message, Send, for_page
from mlpbp.studio.sensor import Sensor
from mlpbp.studio.workbench import Workbench


class Tab:
    def __init__(self, bench: Workbench, send: Send) -> None:
        self._bench, self._send = bench, send
        self._sensor, self._stop = Sensor(bench, send), threading.Event()
        self._aside("takes", bench.join, send)
        self._aside("ports", self._ports)

    def receive(self, text: str) -> None:
        with self._reporting("everything"):
            message = json.loads(text)
            with self._reporting(message["type"]):
                self._act(message)

    def hear(self, samples: bytes) -> None:
        with self._reporting("source"):
            self._sensor.from_microphone(samples)

    def _act(self, message: Message) -> None:
        match message["type"]:
            case "look":
                self._stop.set()
                self._send(playground.look(message))
            case "step":
                self._stop.set()
                self._send(playground.step(message))
            case "race":
                self._stop.set()
                self._stop = threading.Event()
                self._aside("race", playground.race, message, self._send, self._stop)
            case "stop":
                self._stop.set()
            case "ports":
                self._aside("ports", self._ports)
            case "source":
                self._sensor.close()
                self._sensor = Sensor(self._bench, self._send, int(message.get("samples", 0)))
                if message.get("port"):
                    self._aside("source", self._sensor.read, message["port"], int(message["baud"]))
            case "pad":
                self._sensor.from_pad(message["rows"])
            case "record":
                self._sensor.record(message["name"], float(message["seconds"]))
            case "class":
                self._send({"type": "class", "name": self._bench.class_for(message["name"])})
            case "rename":
                name = self._bench.rename(message["old"], message["name"])
                self._send({"type": "class", "old": message["old"], "name": name})
                self._bench.changed()
            case "remove":
                self._bench.remove(message["name"])
                self._send({"type": "class", "old": message["name"]})
                self._bench.changed()
            case "kind":
                self._bench.kinds.say(self._bench.class_for(message["name"]), message["kind"])
            case "delete":
                self._bench.shelf.delete([message["file"]])
                self._bench.changed()
            case "undo":
                self._bench.shelf.undo()
                self._bench.changed()
            case "train":
                self._aside("train", self._bench.train, bool(message.get("normal")))
            case other:
                raise ValueError(other)

    def close(self) -> None:
        self._stop.set()
        self._sensor.close()
        self._bench.leave(self._send)

    @contextmanager
    def _reporting(self, about: str) -> Iterator[None]:
        """Errors appear in the page, which learns what kind of request has failed."""
        try:
            yield
        except MlpbpError as error:
            text = for_page(str(error), self._bench.shelf.folder)
            self._send({"type": "error", "about": about, "text": text})
        except Exception as error:  # or the page would wait for ever
            text = f"That failed ({error!r}). Reload the page."
            self._send({"type": "error", "about": about, "text": text})

    def _aside(self, about: str, work: Callable[..., object], *arguments: Any) -> None:
        daemon = about == "train"  # Ctrl-C need not wait for that
        threading.Thread(target=self._reporting(about)(work), args=arguments, daemon=daemon).start()

    def _ports(self) -> None:
        self._send({"type": "ports", "ports": [vars(port) for port in boards()]})
