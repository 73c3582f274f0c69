"""Built-in data, and users' files. docs/data.md describes what is accepted.

Data passes four stages, a folder each: files -> cells -> tables -> samples.
`loading` and `sources` lead it through them. The other modules here serve every stage.
"""

from mlpbp.data.dataset import Dataset
from mlpbp.data.loading import read_rows, read_rows_for
from mlpbp.data.sources import Source

__all__ = ["Dataset", "Source", "read_rows", "read_rows_for"]
