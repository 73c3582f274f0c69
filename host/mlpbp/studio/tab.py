"""One tab of the browser: what each of its messages does."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from mlpbp.errors import MlpbpError
from mlpbp.hardware.ports import boards
from mlpbp.studio import playground
from mlpbp.studio.messages import Message, Send
from mlpbp.studio.sensor import Sensor
from mlpbp.studio.shelf import check_class
from mlpbp.studio.workbench import Workbench


class Tab:
    def __init__(self, bench: Workbench, send: Send) -> None:
        self._bench, self._send = bench, send
        self._sensor, self._stop = Sensor(bench, send), threading.Event()
        self._aside(bench.join, send)
        self._aside(self._ports)

    def receive(self, message: Message) -> None:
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
                self._aside(playground.race, message, self._send, self._stop)
            case "stop":
                self._stop.set()
            case "ports":
                self._aside(self._ports)
            case "source":
                self._sensor.close()
                self._sensor = Sensor(self._bench, self._send)
                if message["port"]:
                    self._aside(self._sensor.read, message["port"], int(message["baud"]))
            case "pad":
                self._sensor.from_pad(message["rows"])
            case "class":
                check_class(message["name"])
                self._send(message)
            case "record":
                self._sensor.record(message["name"], float(message["seconds"]))
            case "delete":
                self._bench.shelf.delete(message["file"])
                self._bench.changed()
            case "undo":
                self._bench.shelf.undo()
                self._bench.changed()
            case "train":
                self._aside(self._bench.train, daemon=True)  # Ctrl-C need not wait for it
            case other:
                raise ValueError(other)

    def close(self) -> None:
        self._stop.set()
        self._sensor.close()
        self._bench.leave(self._send)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Errors appear in the page, in the command line's words."""
        try:
            yield
        except MlpbpError as error:
            self._send({"type": "error", "text": str(error)})
        except (LookupError, TypeError, ValueError, OverflowError, OSError) as error:
            self._send({"type": "error", "text": f"That failed ({error!r}). Reload the page."})

    def _aside(self, work: Callable[..., object], *arguments: Any, daemon: bool = False) -> None:
        threading.Thread(target=self.reporting()(work), args=arguments, daemon=daemon).start()

    def _ports(self) -> None:
        self._send({"type": "ports", "ports": [vars(port) for port in boards()]})
