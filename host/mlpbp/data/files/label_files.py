"""Edge Impulse's label files, which give each file's class, and say whether it is for testing."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from mlpbp.data.files.documents import parsed
from mlpbp.data.files.listing import File, Span
from mlpbp.errors import InputError

NAMES = ("structured_labels.labels", "info.labels")

_BY_LINES = b'{"__ndjson":true,'  # a very large export has a line for each file


def with_labels(files: list[File]) -> tuple[list[File], list[File]]:
    """The files with what their label files say, and apart from them those that have no label."""
    by_path = {file.path: file for file in files if file.path.name not in NAMES}
    unlabelled = set()
    label_files = [file for file in files if file.path.name in NAMES]
    # The one nearest to the files has the last word.
    for source in sorted(label_files, key=lambda file: (len(file.path.parts), file.name)):
        try:
            for entry in _entries(source):
                path = source.path.parent / PurePosixPath(entry["path"])
                if path in by_path:
                    by_path[path] = _labelled(by_path[path], entry)
                    if entry["label"]["type"] == "unlabeled":
                        unlabelled.add(path)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(
                f"{source.name} is not as Edge Impulse writes it ({error!r}). Export it again, or "
                "remove it to take the classes from the files' names."
            ) from None
    apart = (
        [by_path.pop(path) for path in sorted(unlabelled)] if by_path.keys() - unlabelled else []
    )
    return list(by_path.values()), apart


def _entries(source: File) -> list[Any]:
    content = source.content()
    if content.startswith(_BY_LINES):
        lines = [parsed(line, source.name) for line in content.splitlines()[1:] if line.strip()]
        return [line["__item"] for line in lines if line["__key"] == "files"]
    document = parsed(content, source.name)
    if "structuredLabels" not in document:
        return list(document["files"])
    return [
        {"path": path, "label": {"type": "multi-label", "labels": labels}}
        for path, labels in document["structuredLabels"].items()
    ]


def _labelled(file: File, entry: Any) -> File:
    label, spans = entry["label"], file.spans
    if label["type"] == "multi-label":
        spans = tuple(map(_span, label["labels"]))
    name = _name(label) if label["type"] == "label" else spans[0][2] if spans else ""
    held_out = entry["category"] == "testing" if "category" in entry else file.held_out
    return replace(file, label=name, spans=spans, held_out=held_out)


def _span(label: Any) -> Span:
    return int(label["startIndex"]), int(label["endIndex"]) + 1, _name(label)


def _name(label: Any) -> str:
    if not isinstance(label["label"], str | int | float):
        raise TypeError("a label is no name")
    return str(label["label"])
