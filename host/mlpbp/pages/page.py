"""Tables, plots and paragraphs as HTML that needs no other file.

Every string is shown as plain text, in the plots too: names come from users' files.
"""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from mlpbp.files import REPORT, write_atomically
from mlpbp.pages.table import Table

# Okabe and Ito's palette, whose colours most colour-blind readers can tell apart.
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")

# Sizes are in em, so that a fragment follows its notebook and a page its window.
_STYLE = """<style>
.mlpbp h2 { margin: 1.6em 0 0.4em; border-bottom: 2px solid #0072b2; }
.mlpbp img { display: block; max-width: 100%; margin: 1em 0; background: white; }
.mlpbp .table { margin: 1em 0; }
.mlpbp .title { font-weight: 600; margin: 0 0 0.3em; }
.mlpbp .note { font-size: 0.85em; opacity: 0.8; margin: 0.3em 0; }
.mlpbp table { border-collapse: collapse; margin: 0; font-variant-numeric: tabular-nums; }
.mlpbp th, .mlpbp td { padding: 0.15em 0.6em; text-align: right; }
.mlpbp tr > :first-child { text-align: left; }
.mlpbp th { border-bottom: 1px solid; vertical-align: bottom; }
.mlpbp tbody:nth-of-type(even) { background: #8882; }
.mlpbp table tbody tr:nth-child(n) { background: none; } /* over a notebook's own stripes */
.mlpbp p, .mlpbp th { white-space: pre-line; }
</style>"""

_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: clamp(16px, 1.45vw, 28px) / 1.4 system-ui, sans-serif; color: #111; background: white;
  max-width: 58em; margin: 1.5em auto; padding: 0 1em; }}
thead {{ position: sticky; top: 0; background: white; }}
</style>
<h1>{title}</h1>
{body}
</html>
"""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Markup:
    """HTML to include as it is. Its maker escapes any name in it."""

    html: str

    def _repr_html_(self) -> str:
        return self.html


Block = Table | Figure | Heading | Markup | str


def write_page(path: str | Path, title: str, blocks: Iterable[Block]) -> None:
    page = _PAGE.format(title=html.escape(printable(title)), body=fragment(blocks))
    write_atomically(path, page, REPORT)


def fragment(blocks: Iterable[Block]) -> str:
    return "\n".join([_STYLE, '<div class="mlpbp">', *map(_html, blocks), "</div>"])


def new_figure(
    title: str = "", *, rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 3.4)
) -> Figure:
    """A figure with its plots in `.axes`. `size` is in inches, and 8 fill the page's width."""
    figure = Figure(size, layout="constrained")
    if title:
        figure.suptitle(title, fontweight="bold")
    for axes in figure.subplots(rows, columns, squeeze=False).flat:
        axes.set_prop_cycle(color=COLORS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e6e6")
        axes.set_axisbelow(True)
    return figure


def picture(figure: Figure, format: str = "svg", dpi: int = 150) -> bytes:
    """The figure as an svg or png file. In an svg, the browser's fonts draw the text."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":  # the usual labels are written in $...$
                axis.set_major_formatter("{x:,g}")
                axis.set_minor_formatter("")
    for text in figure.findobj(Text):
        text.set(text=printable(text.get_text()), parse_math=False)
    file = io.BytesIO()
    plain = matplotlib.rc_context({"text.parse_math": False, "svg.fonttype": "none"})
    with plain, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(file, format=format, dpi=dpi)
    # Tick labels are made only as the figure is drawn, so they are still as they came.
    return printable(file.getvalue().decode()).encode() if format == "svg" else file.getvalue()


def printable(text: str) -> str:
    """Without control codes, which neither HTML nor SVG may hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def _escape(text: str) -> str:
    # A notebook would typeset whatever lies between two $, unless they are in elements apart.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def _html(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Figure):
        data = base64.b64encode(picture(block)).decode()
        alt = html.escape(block.get_suptitle() or "A plot")
        width = f"width: {block.get_figwidth() * 7.25:.0f}em"
        return f'<img alt="{alt}" style="{width}" src="data:image/svg+xml;base64,{data}">'
    if isinstance(block, Heading):
        return f"<h2>{_escape(block.text)}</h2>"
    return block.html if isinstance(block, Markup) else f"<p>{_escape(block)}</p>"


def _table(table: Table) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    def body(cells: list[str]) -> str:
        """A row whose first cell is empty shares the stripe of the row above."""
        if cells and cells[0]:
            return "<tbody>" + row("td", cells)
        return row("td", cells)

    return "\n".join(
        [
            f'<div class="table"><p class="title">{_escape(table.title)}</p>',
            f"<table><thead>{row('th', table.header)}</thead>",
            *map(body, table.rows),
            "</table>",
            *(f'<p class="note">{_escape(note)}</p>' for note in table.notes),
            "</div>",
        ]
    )
