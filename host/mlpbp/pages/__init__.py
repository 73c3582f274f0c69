"""Tables and pages: for the terminal, the browser and the notebook."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlpbp.pages.page import Block


class Reportable:
    """A result that can show itself. Matplotlib is slow to import, so it waits until then."""

    def report(self, path: str | Path) -> None:
        """Write one self-contained HTML page of tables and plots."""
        from mlpbp.pages.page import write_page

        write_page(path, *self._page())

    def _repr_html_(self) -> str:
        from mlpbp.pages.page import fragment

        return fragment(self._page()[1])

    def _page(self) -> tuple[str, list["Block"]]:
        """The title and the contents."""
        raise NotImplementedError
