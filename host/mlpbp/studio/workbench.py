"""What all tabs share: the takes, and the model that was last trained on them."""

import io
import json
import threading
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import mlpbp
from mlpbp.data import Dataset
from mlpbp.data.names import counted, key, listed, quoted
from mlpbp.errors import InputError, MlpbpError
from mlpbp.files import write_atomically
from mlpbp.network.model import Model
from mlpbp.network.settings import FORMATS
from mlpbp.signal import sound
from mlpbp.studio import class_names, outcome, overview
from mlpbp.studio.kinds import ONCE, Kinds
from mlpbp.studio.messages import Message, Send, for_page
from mlpbp.studio.overview import Take
from mlpbp.studio.shelf import TESTING, Shelf
from mlpbp.training.results import Run
from mlpbp.training.signals.kinds import REST_NAMES

ANOTHER_FOLDER = "start the studio with another folder"


@dataclass(frozen=True)
class _Contents:
    """The folder as it was read last."""

    state: list[str] | None = None
    data: Dataset | None = None
    takes: list[Take] = field(default_factory=list)  # those for testing come last
    fault: str = ""


class Workbench:
    def __init__(self, folder: Path) -> None:
        self.shelf = Shelf(folder)
        self.kinds = Kinds(self.shelf.own / "kinds.json")
        self.model: Model | None = None
        self._result: Message = {"type": "result"}
        self._tabs: set[Send] = set()
        self._read = _Contents()
        self._looking, self._training = threading.RLock(), threading.Lock()
        with suppress(OSError, ValueError, MlpbpError):  # then the user trains again
            result = json.loads((self.shelf.own / "result.json").read_text("utf-8"))
            self.model, self._result = Model.load(self.shelf.own / "model.json"), result

    def join(self, send: Send) -> None:
        self._tabs.add(send)
        self._show([send])

    def leave(self, send: Send) -> None:
        self._tabs.discard(send)

    def changed(self) -> None:
        """Tell every tab, without keeping a sensor waiting."""
        threading.Thread(target=self._show, args=[list(self._tabs)]).start()

    def takes(self) -> list[Take]:
        return self._contents().takes

    def classes(self) -> set[str]:
        return {take.name for take in self.takes()}

    def class_for(self, typed: str) -> str:
        return class_names.checked(typed, self.classes())

    def has_room_for(self, names: Sequence[str], width: int) -> bool:
        """Whether takes with these columns can join the others, with nothing hidden or dropped."""
        data = self._contents().data
        if data is None:
            return True
        if names and data.input_names:
            given = set(map(key, names))
            return given == set(map(key, data.input_names)) or given == set(map(key, data.roles))
        return not names and not data.input_names and width == (len(data.roles) or data.x.shape[1])

    def check_room_for(self, names: Sequence[str], width: int, who_has: str) -> None:
        contents = self._contents()
        data = contents.data
        if contents.fault:
            raise InputError("The takes so far cannot be read. Delete the one at fault first.")
        if data is None:
            return
        if not (data.takes and data.takes.named) or self._shared_files(contents.takes):
            raise InputError(
                f"This folder's data is not a file for each take, so new takes cannot join it. To "
                f"add some, {ANOTHER_FOLDER}, and drop this one on the page."
            )
        if any(take.file.lower().endswith(".wav") for take in contents.takes):
            raise InputError(
                "This folder holds WAV files, which new takes cannot join. To add some, "
                f"{ANOTHER_FOLDER}, and drop this one on the page."
            )
        if not self.has_room_for(names, width):
            held = _columns(data.input_names, len(data.roles))
            raise InputError(
                f"{who_has} {_columns(names, width)}, but the takes so far have {held}. "
                f"Remove their classes, or {ANOTHER_FOLDER}."
            )

    def rename(self, old: str, typed: str) -> str:
        """The name of another class joins the two."""
        name = class_names.checked(typed, self.classes() - {old})
        if name != old:
            self.shelf.rename(self._files_of(old), name)
            self.kinds.rename(old, name)
        return name

    def remove(self, name: str) -> None:
        if files := self._files_of(name):
            self.shelf.delete(files)

    def train(self, normal: bool) -> None:
        """Just as `mlpbp train FOLDER --window auto` does. `normal` adds `--task anomaly`."""
        with self._training:
            contents = self._contents()
            if contents.fault:
                raise InputError(contents.fault)
            takes = [take for take in contents.takes if not take.file.startswith(TESTING)]
            classes = {take.name for take in takes}
            if not takes:
                raise InputError("There are no takes yet. Add a class, and record a few.")
            if normal or len(classes) == 1:
                run = self._learn_normal(classes)
            else:
                tests = [take for take in contents.takes[len(takes) :] if take.name in classes]
                run = self._learn_classes(classes, [self.shelf.path(take.file) for take in tests])
            self.model = run.model
            self._result = outcome.result(run, takes, self.shelf.folder) | {
                "run": time.time(),
                "state": contents.state,
            }
            self._show(list(self._tabs))
            self._result["costs"] = [outcome.cost(run, format) for format in FORMATS]
            self._show(list(self._tabs))
            self._keep_model(run.model)

    def exported(self, to: str, format: str) -> tuple[bytes, str]:
        """A zip of what `mlpbp export` writes and of the model's own file, and the notes."""
        if not (model := self.model):
            raise InputError("There is no model yet. Press Train first.")
        archive = io.BytesIO()
        with (
            self.shelf.scratch() as folder,
            zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as z,
        ):
            listen = outcome.listens(model)
            notes = mlpbp.export(model, to, folder / "gestures", format, listen=listen)
            model.save(folder / "gestures.json")
            for path in sorted(folder.rglob("*")):
                z.write(path, path.relative_to(folder))
        return archive.getvalue(), " ".join(map(for_page, notes))

    def _learn_normal(self, classes: set[str]) -> Run:
        kinds = {self.kinds.said().get(name) for name in classes}
        kind = "movements" if kinds == {ONCE} else None
        return mlpbp.train(self.shelf.folder, window="auto", task="anomaly", kind=kind)

    def _learn_classes(self, classes: set[str], tests: list[Path]) -> Run:
        """What the user has said of the classes goes over what training guesses."""
        train = partial(mlpbp.train, self.shelf.folder, window="auto", test=tests or None)
        said = {name: kind for name, kind in self.kinds.said().items() if name in classes}
        movements = {name for name, kind in said.items() if kind == ONCE}
        if len(said) < len(classes):
            run = train()
            guessed = set(outcome.movements_of(run.model))
            movements |= guessed - set(said)
            if movements == guessed:
                return run
        lasting = [name for name in sorted(classes - movements) if key(name) not in REST_NAMES]
        data = self._contents().data
        if movements and lasting and data and data.input_names == sound.NAMES:
            raise InputError(
                f"Sounds that happen once, such as {quoted(min(movements))}, and sounds that last, "
                f"such as {quoted(lasting[0])}, need a model each. Remove the classes of one "
                "kind. A lasting sound that is to be ignored can be renamed to 'background'."
            )
        return train(movements=sorted(movements))

    def _keep_model(self, model: Model) -> None:
        """For the next start."""
        self.shelf.own.mkdir(exist_ok=True)
        (self.shelf.own / "result.json").unlink(missing_ok=True)  # it must not outlive its model
        model.save(self.shelf.own / "model.json")
        write_atomically(self.shelf.own / "result.json", json.dumps(self._result))

    def _files_of(self, name: str) -> list[str]:
        takes = self.takes()
        files = list(dict.fromkeys(take.file for take in takes if take.name == name))
        data = self._contents().data
        by_column = data is not None and not (data.takes and data.takes.named)
        if files and (by_column or self._shared_files(takes).intersection(files)):
            raise InputError(
                f"The class {quoted(name)} has no files of its own here. To change it, "
                f"{ANOTHER_FOLDER}, and drop this one on the page."
            )
        return files

    def _shared_files(self, takes: list[Take]) -> set[str]:
        """Those that hold several classes, or that lie in an inner folder."""
        loose, owners, shared = set(self.shelf.files()), dict[str, str](), set()
        for take in takes:
            if take.file not in loose or owners.setdefault(take.file, take.name) != take.name:
                shared.add(take.file)
        return shared

    def _contents(self) -> _Contents:
        with self._looking:
            state = self.shelf.state()
            if state != self._read.state:
                try:
                    data, tests = self.shelf.read(), self.shelf.read(testing=True)
                except MlpbpError as error:
                    self._read = _Contents(state, fault=for_page(str(error), self.shelf.folder))
                else:
                    takes = overview.takes_of(data, self.shelf)
                    takes += overview.takes_of(tests, self.shelf)
                    self._read = _Contents(state, data or tests, takes)
            return self._read

    def _show(self, tabs: list[Send]) -> None:
        with self._looking:
            contents, files = self._contents(), self.shelf.files()
            columns = contents.data.input_names if contents.data else ()
            takes: Message = {"type": "takes", "folder": str(self.shelf.folder)}
            takes["classes"] = overview.classes(contents.takes, columns, files)
            takes["deleted"] = self.shelf.deleted()
            if contents.fault:  # the page then offers to delete the file at fault
                takes |= {"fault": contents.fault, "files": files}
            result = dict(self._result)
            result["stale"] = result.pop("state", None) != contents.state
            for send in tabs:
                send(takes)
                send(result)


def _columns(names: Sequence[str], width: int) -> str:
    if tuple(names) == sound.NAMES:
        return "bands of sound"
    if names:
        return f"the columns {listed(names, 4)}"
    return f"{counted(width, 'column')} with no names"
