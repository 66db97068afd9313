"""The paper's barrier study, and how much it depends on the ends, the mesh and the coupling."""

from collections.abc import Mapping

from report import Page
from runs import Bench, nan_first
from targets import barrier, quick_barrier

Curve = Mapping[float, float]

# The values that the paper's text states, in dB by frequency.
PAPER: dict[str, Curve] = {
    "wall": {210: 19.2, 390: 7.6},
    "cylinders": {280: 0.0, 440: 6.5},
    "c-shapes": {245: 17.9},
}
DEGREES = {"wall": 2, "cylinders": 1, "c-shapes": 1}
TABULATED = [100, 210, 245, 280, 300, 390, 440, 500]


def curves_of(bench: Bench, name: str) -> dict[str, Curve]:
    case = quick_barrier(name) if bench.quick else barrier(name)
    few = case.set(f"Frequencies={', '.join(map(str, TABULATED))}")
    variants = {
        "open ends": case,
        "closed ends": case.set("Frequencies=100:10:500, 245", "Lattice/Exposed ends=closed"),
        "one degree more": few.set(f"Discretization/Degree={DEGREES[name] + 1}"),
        "coupling i/k": few.set("Discretization/Coupling=i/k"),
    }
    return {
        label: (bench.barrier_runs.get(variant) or bench.run(variant)).insertion_loss
        for label, variant in variants.items()
    }


def plot(page: Page, curves: Mapping[str, Mapping[str, Curve]]) -> None:
    from matplotlib.figure import Figure

    styles = {"open ends": "-C0", "closed ends": "--C1", "one degree more": "+C2", "paper": "ok"}
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    for axes, (name, lines) in zip(figure.subplots(1, 3, sharey=True), curves.items(), strict=True):
        for label, style in styles.items():
            curve = PAPER[name] if label == "paper" else lines[label]
            axes.plot(list(curve), list(curve.values()), style, label=label, mfc="none", ms=8)
        axes.set(title=name, xlabel="frequency, Hz")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("insertion loss, dB")
    figure.axes[1].legend()
    page.save(figure, "Insertion loss of the three barriers")


def study(bench: Bench) -> None:
    page = Page(
        bench,
        "insertion-loss",
        "Insertion loss of the paper's barriers",
        "In dB. Each row changes one setting of the parameter file, which has open ends.",
    )
    page.table("barrier", "model", *(f"{frequency} Hz" for frequency in TABULATED))
    curves = {}
    for name, paper in PAPER.items():
        curves[name] = curves_of(bench, name)
        for label, curve in {"paper": paper, **curves[name]}.items():
            page.row(name, label, *(f"{curve[f]:.1f}" if f in curve else "" for f in TABULATED))

    page.table("barrier", "model", "highest", "lowest", "largest change from open ends")
    for name, lines in curves.items():
        for label, curve in lines.items():
            change = {f: abs(loss - lines["open ends"][f]) for f, loss in curve.items()}
            extremes = [
                max(curve.items(), key=lambda item: nan_first(item[1])),
                max(curve.items(), key=lambda item: nan_first(-item[1])),
                max(change.items(), key=lambda item: nan_first(item[1])),
            ]
            page.row(name, label, *(f"{loss:.2f} at {f:g} Hz" for f, loss in extremes))
    plot(page, curves)
