"""The paper's barrier study, on its own meshes and converged."""

from collections.abc import Mapping

from report import Page
from runs import Bench, nan_first
from targets import barrier, converged_barrier, quick_barrier

Curve = Mapping[float, float]

# The values that the paper's text states, in dB by frequency.
PAPER: dict[str, Curve] = {
    "wall": {210: 19.2, 390: 7.6},
    "cylinders": {280: 0.0, 440: 6.5},
    "c-shapes": {245: 17.9},
}
FREQUENCIES = {
    "wall": "100:10:500",
    "cylinders": "100:40:260, 280:20:500",
    "c-shapes": "100:40:220, 235:5:260, 270, 280:20:320, 360:40:440, 470, 500",
}
TABULATED = [100, 210, 245, 250, 260, 280, 300, 390, 440, 500]
COARSE, FINE = "the paper's mesh", "converged"


def curves_of(bench: Bench, name: str) -> dict[str, Curve]:
    sweep = f"Frequencies={FREQUENCIES[name]}"
    converged = converged_barrier(name).set(sweep)
    variants = {COARSE: barrier(name).set(sweep), FINE: converged}
    if bench.quick:
        variants = {COARSE: quick_barrier(name), FINE: converged.set("Lattice/Cells=1, 1, 1")}
    return {label: bench.run(variant).insertion_loss for label, variant in variants.items()}


def plot(page: Page, curves: Mapping[str, Mapping[str, Curve]]) -> None:
    from matplotlib.figure import Figure

    styles = {FINE: ".-C0", COARSE: ".--C1", "paper": "ok"}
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
        "In dB. The paper's mesh has open ends. Converged is with closed ends, to 0.1 dB.",
    )
    page.table("barrier", "model", *(f"{frequency} Hz" for frequency in TABULATED))
    curves = {}
    for name, paper in PAPER.items():
        curves[name] = curves_of(bench, name)
        for label, curve in {"paper": paper, **curves[name]}.items():
            page.row(name, label, *(f"{curve[f]:.1f}" if f in curve else "" for f in TABULATED))

    page.table("barrier", "model", "highest", "lowest", "largest change from the paper's mesh")
    for name, lines in curves.items():
        for label, curve in lines.items():
            change = {f: abs(loss - lines[COARSE][f]) for f, loss in curve.items()}
            extremes = [
                max(curve.items(), key=lambda item: nan_first(item[1])),
                max(curve.items(), key=lambda item: nan_first(-item[1])),
                max(change.items(), key=lambda item: nan_first(item[1])),
            ]
            page.row(name, label, *(f"{loss:.2f} at {f:g} Hz" for f, loss in extremes))
    plot(page, curves)
