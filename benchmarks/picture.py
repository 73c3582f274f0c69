"""Redraw docs/paper.png from a run of the paper's experiments: python benchmarks/picture.py"""

from pathlib import Path

import mlpbp
from mlpbp.experiments.paper import plots

if __name__ == "__main__":
    figure = plots.epoch_times(mlpbp.paper().times, host_timed=False)
    figure.savefig(Path(__file__).parents[1] / "docs/paper.png", dpi=110)
