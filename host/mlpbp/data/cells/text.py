"""From a file's bytes to its lines, in whatever encoding it was saved."""

import codecs
import io
import locale
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mlpbp.data.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_size
from mlpbp.errors import InputError
from mlpbp.network.model import Array

HEAD_LINES = 200
_HEAD_CHARACTERS = 200_000
_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = tuple(
    f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)
)
# Other code pages, read as Western, give rare signs, runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(
    "[^\0-\x7fÀ-ÏÑ-ÖØ-Üß-ïñ-öø-üœŒ€£°±µ²³·ºª«»§©®\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u2026]"
    r"|\b[À-ÿ]{2,}\b|[À-ÿ]{4}|[À-ÿ][°±µ²³·ºª£§©®]|[°²][À-ÿ]|[±³£§©®][a-zÀ-ÿ]"
)
_NOISE = re.compile(rb"[\0-\x08\x0e-\x19][^\r\n]*|\A[\x80-\xff]*[\xfe\xff][^,;\t|\r\n]*(?=[\r\n])")
_LONGEST_LINE = 100 * MAX_COLUMNS


@dataclass(frozen=True)
class Lines:
    """Cells that are text: a row on each line, in UTF-8."""

    name: str
    content: bytes
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()  # if they stood beside the values, and not in a header
    times: Array | None = None  # in seconds, if each line began with one

    def part(self, start: int, end: int) -> "Lines":
        """The header, and these of the rows below it."""
        header, *rows = self.content.splitlines(keepends=True) or [b""]
        content = b"".join([header, *rows[start:end]])
        return replace(self, name=f"{self.name} (from row {start + 1})", content=content)


def as_utf8(content: bytes, name: str, known: Sequence[str] = ()) -> tuple[bytes, tuple[str, ...]]:
    """The same text in UTF-8, and a note if its encoding had to be inferred.

    `known` are names that the text is expected to hold, which can tell code pages apart.
    """
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:100].count(0) > len(content[:100]) // 4:
        big_endian = content[:100:2].count(0) > content[1:100:2].count(0)
        encoding = "utf-16-be" if big_endian else "utf-16-le"
    notes: tuple[str, ...] = ()
    if not encoding:
        content = _without_noise(content)
    try:
        if encoding or not content.isascii():
            content = content.decode(encoding or "utf-8").encode()
    except UnicodeDecodeError as error:
        page = None if encoding or 0 in content else _code_page(content, known)
        if page is None and (encoding or 0 not in content):
            before = error.object[: error.start].decode(encoding or "utf-8", "replace")
            raise InputError(
                f"{name}, line {count_lines(before.encode() + b'.')}: the text is not "
                f"{encoding or 'UTF-8, and its code page cannot be told'}. "
                'Save the file as "CSV UTF-8".'
            ) from None
        if page:
            content = content.decode(page).encode()
            notes = (
                f"{name} was read in code page {page}. If names look wrong, save it as UTF-8.",
            )
    if 0 in content:
        raise InputError(f"{name} is not a text file. Save it as CSV, .xlsx, .ods or .npz.")
    return content.rstrip(b"\x1a"), notes  # DOS ends a file with Ctrl-Z


def _without_noise(content: bytes) -> bytes:
    """A port's first bytes may be no text at all. If readings follow, they become a message."""
    noise = list(_NOISE.finditer(content[:1000]))
    if not noise or b"\n" in content[: noise[0].start()].lstrip():
        return content
    end = noise[-1].end()
    if not re.fullmatch(rb"[\t\r\n -~]*\d[\t\r\n -~]*", content[end : end + 1000]):
        return content
    return re.sub(rb"[^\t\r\n -~]", b"?", content[:end]) + content[end:]


def _code_page(content: bytes, known: Sequence[str]) -> str | None:
    """The one that spells a known name, or this computer's own, or Western if that reads well."""
    sample = b"\n".join(dict.fromkeys(re.findall(rb"[^,;\t\r\n]+", _unusual_lines(content))))
    texts = {}
    for page in _CODE_PAGES:
        try:
            texts[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    telling = [name.casefold() for name in known if not name.isascii()]
    spelled = {page: sum(n in text.casefold() for n in telling) for page, text in texts.items()}
    if any(spelled.values()):
        return max(spelled, key=spelled.__getitem__)
    own = locale.getpreferredencoding(False)
    if own in texts and own != "cp1252":
        return own
    return "cp1252" if "cp1252" in texts and not _NOT_WESTERN.search(texts["cp1252"]) else None


def _unusual_lines(content: bytes) -> bytes:
    return b"\n".join(line for line in content.splitlines() if not line.isascii())


def count_lines(content: bytes) -> int:
    ends = content.count(b"\n") + content.count(b"\r") - content.count(b"\r\n")
    return ends + (not content.endswith((b"\n", b"\r")))


def count_rows(content: bytes, name: str, width: int, above: int) -> int:
    """About how many lie below the first lines, without parsing them. Too many are refused."""
    count = count_lines(content) - above
    if count > min(MAX_ROWS, MAX_CELLS // width):
        check_size(name, rows=count // 3)  # however many of its lines are blank
        count -= count_blank_lines(content)
    check_size(name, count, width)
    return count


def count_blank_lines(content: bytes) -> int:
    """Comments count too. A first line does not."""
    blank = re.finditer(rb"\n[ \t,;]*(?=[\r\n#])", content)
    return sum(1 for _ in blank) + content.count(b"\r\r")


def head(content: bytes, name: str) -> list[str]:
    """The first lines: enough to tell how the rest is written."""
    found, size, filled = [], 0, 0
    for line in lines(content, name):
        found.append(line)
        size, filled = size + len(line), filled + bool(line.strip(",; \t\n"))
        if filled == HEAD_LINES or (size > _HEAD_CHARACTERS and filled > 3):
            break
    return found


def lines(content: bytes, name: str) -> Iterator[str]:
    """One at a time, whatever ends them."""
    stream = io.TextIOWrapper(io.BytesIO(content), "utf-8")
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(
                f"{name}, line {number} is over the limit of {_LONGEST_LINE:,} characters. "
                "Give each sample a line of its own."
            )
        yield line
