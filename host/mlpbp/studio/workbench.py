"""What all tabs share: the takes, and the model that was last trained on them."""

import io
import threading
import zipfile
from pathlib import Path

import mlpbp
from mlpbp.errors import InputError, MlpbpError
from mlpbp.network.model import Model
from mlpbp.studio import overview
from mlpbp.studio.messages import Message, Send
from mlpbp.studio.shelf import Shelf


class Workbench:
    def __init__(self, folder: Path) -> None:
        self.shelf = Shelf(folder)
        self.model: Model | None = None
        self.columns: tuple[str, ...] = ()  # of the takes
        self._tabs: set[Send] = set()
        self._result: Message = {"type": "result"}
        self._looking, self._training = threading.Lock(), threading.Lock()
        self._changes = self._shown = 0

    def join(self, send: Send) -> None:
        self._tabs.add(send)
        send(self._result)
        with self._looking:
            send(self._takes())

    def leave(self, send: Send) -> None:
        self._tabs.discard(send)

    def changed(self) -> None:
        """Tell every tab, without keeping a sensor waiting."""

        def show() -> None:
            with self._looking:
                if self._shown < (changes := self._changes):
                    self._tell(self._takes())
                    self._shown = changes

        self._changes += 1
        self._report(self._result | {"stale": True})
        threading.Thread(target=show).start()

    def train(self) -> None:
        """Just as `mlpbp train FOLDER` does."""
        with self._training:
            changes, rows = self._changes, self.shelf.read()
            if not rows:
                raise InputError("There are no takes yet. Record a few of at least two classes.")
            run = mlpbp.train(self.shelf.folder)
            if not run.model.classes:
                raise InputError("These files have no classes. For values, use `mlpbp train`.")
            self.model, score = run.model, run.honest.accuracy
            result: Message = {
                "accuracy": score,
                "honest": run.estimate is not None or run.held_out,
            }
            result |= {"confusion": list((run.confusion or {}).items()), "notes": run.notes}
            result |= {"missed": overview.missed(run, rows, self.shelf)}
            self._report({"type": "result", **result, "stale": changes != self._changes})
            costs = [overview.cost(run, format) for format in ("f32", "q16", "int8")]
            self._report(self._result | {"costs": costs})

    def exported(self, to: str, format: str) -> bytes:
        """A zip of the folder that `mlpbp export` writes, and of the model's own file."""
        if not (model := self.model):
            raise InputError("There is no model yet. Press Train first.")
        archive = io.BytesIO()
        with (
            self.shelf.scratch() as folder,
            zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as z,
        ):
            listen = bool(model.window and model.classes)
            mlpbp.export(model, to, folder / "gestures", format, listen=listen)
            model.save(folder / "gestures.json")
            for path in sorted(folder.rglob("*")):
                z.write(path, path.relative_to(folder))
        return archive.getvalue()

    def _report(self, result: Message) -> None:
        self._result = result
        self._tell(result)

    def _tell(self, message: Message) -> None:
        for send in list(self._tabs):
            send(message)

    def _takes(self) -> Message:
        deleted = self.shelf.deleted()
        message: Message = {"type": "takes", "folder": str(self.shelf.folder), "classes": []}
        message |= {"deleted": deleted and deleted.name}
        try:
            data = self.shelf.read()
        except MlpbpError as error:  # the page then offers to delete the file at fault
            return message | {"fault": str(error), "files": self.shelf.files()}
        self.columns = data.input_names if data else ()
        return message | {"classes": overview.classes(data, self.shelf) if data else []}
