"""Plots the results of parameter_files/cell-to-barrier on one frequency axis.

Usage: gap_and_loss.py DIRECTORY PLOT, where DIRECTORY holds bands, slab, endless and finite.
"""

import csv
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure

X = 10


def columns(path: Path, *names: str) -> list[list[float]]:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return [[float(row[name]) for row in rows] for name in names]


def main(directory: Path, plot: Path) -> None:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    bands = figure.add_subplot(1, 2, 1)
    losses = figure.add_subplot(1, 2, 2, sharey=bands)

    points, modes = columns(directory / "bands/modes.csv", "point", "frequency_hz")
    bands.plot(points, modes, ".")
    bands.set_xticks([0, 10, 20, 30], ["Γ", "X", "M", "Γ"])
    bands.set(ylabel="frequency, Hz", xlim=(0, 30), ylim=(0, 700))

    hertz, shares = columns(directory / "slab/transmission.csv", "frequency_hz", "transmitted")
    losses.plot([-10 * math.log10(share) for share in shares], hertz, label="slab")
    for name in ("endless", "finite"):
        table = directory / name / "insertion_loss.csv"
        hertz, loss = columns(table, "frequency_hz", "insertion_loss_db")
        losses.plot(loss, hertz, ".-", label=f"{name} barrier")
    losses.set(xlabel="insertion loss, dB")

    at_x = [mode for point, mode in zip(points, modes, strict=True) if point == X]
    for axes in (bands, losses):
        axes.axhspan(at_x[0], at_x[1], color="#fbe6b8", zorder=0, label="gap from Γ to X")
        axes.grid(alpha=0.3)
    losses.legend()
    figure.savefig(plot, metadata={"Date": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
