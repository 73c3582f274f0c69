"""How well `--task anomaly` tells faults from normal data, with no other option.

The fan is Shawn Hymel's: give the folder datasets/ceiling-fan of the repository
ShawnHymel/tinyml-example-anomaly-detection. The tables are those of learning.py.
"""

import argparse
from pathlib import Path

import numpy as np
from learning import keel
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import StandardScaler

import mlpbp
from mlpbp.cli.terminal import show
from mlpbp.pages.table import Table

FORMATS = "f32", "q16", "int8"
TABLES = (
    *("iris", "wine", "wdbc", "ionosphere", "segment", "satimage", "vehicle", "optdigits"),
    *("penbased", "letter", "texture", "vowel"),
)
MOST_ROWS, MOST_CLASSES = 3000, 4


def fan(folder: Path) -> Table:
    """It learns the first half of each healthy speed's recordings. A weight is the fault."""
    first, second = [], []
    for speed in sorted(folder.glob("*_0_weight")):
        files = sorted(speed.glob("*.csv"))
        first += files[: len(files) // 2]
        second += files[len(files) // 2 :]
    faulty = sorted(folder.glob("*_1_weight/*.csv"))
    model = mlpbp.train(first, task="anomaly").model
    rows = []
    for format in FORMATS:
        found, false = (mlpbp.predict(model, some, format=format) for some in (faulty, second))
        assert found.strangeness is not None and false.strangeness is not None
        alarms = (f"{np.mean(own > 1):.1%}" for own in (found.strangeness, false.strangeness))
        edges = np.quantile(found.strangeness, 0.01), np.quantile(false.strangeness, 0.98)
        rows.append([format, *alarms, *(f"{edge:.2f}" for edge in edges)])
    header = ["", "faults found", "false alarms", "99% of faults over", "98% of healthy under"]
    title = f"The fan: {len(first)} learned, {len(second)} healthy, {len(faulty)} faulty"
    return Table(title, header, rows)


def held_back(name: str) -> list[float]:
    """Each of the first classes is the anomaly in turn. Two thirds of the others are learned."""
    x, y = keel(name)
    some = np.random.default_rng(0).permutation(len(x))[:MOST_ROWS]
    x, y = x[some], y[some]
    scores = []
    for label in np.unique(y)[:MOST_CLASSES]:
        learned = (y != label) & (np.arange(len(x)) % 3 > 0)
        strange = y[~learned] == label
        ours = mlpbp.predict(mlpbp.train(x[learned], task="anomaly").model, x[~learned]).strangeness
        assert ours is not None
        forest = -IsolationForest(random_state=0).fit(x[learned]).score_samples(x[~learned])
        z = StandardScaler().fit(x[learned]).transform(x)
        nearest = NearestNeighbors(n_neighbors=1).fit(z[learned]).kneighbors(z[~learned])[0][:, 0]
        areas = [roc_auc_score(strange, own) for own in (forest, nearest, ours)]
        scores.append([*areas, np.mean(ours[strange] > 1), np.mean(ours[~strange] > 1)])
    return np.mean(scores, axis=0).tolist()


def tables(names: list[str]) -> Table:
    found = {name: held_back(name) for name in names}
    found["mean"] = np.mean([*found.values()], axis=0).tolist()
    rows = []
    for name, (*areas, alarms, false) in found.items():
        rows.append([name, *(f"{area:.3f}" for area in areas), f"{alarms:.1%}", f"{false:.1%}"])
    header = ["", "isolation forest", "nearest row", "mlpbp", "found", "false alarms"]
    return Table("A class held back: the area under the ROC curve, and the alarms", header, rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fan", type=Path, help="the folder of its recordings")
    parser.add_argument("--tables", nargs="*", default=TABLES, help="any of KEEL's numeric sets")
    given = parser.parse_args()
    if given.fan:
        show(fan(given.fan))
    if given.tables:
        show(tables(given.tables))
