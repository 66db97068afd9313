"""Barriers across the audible band: at 5 kHz, rated for traffic, and ten times as long."""

import math

from report import Page
from runs import ROOT, Bench, Case, Run, error
from targets import against, converged_barrier, scaling_note, time_scale

# Seconds and megabytes.
TREBLE_TARGETS = {"wall": (4, 1000), "cylinders": (30, 4000), "c-shapes": (60, 6000)}
ROAD_TARGETS = {"wall": (60, 2000), "cylinders": (900, 6000), "c-shapes": (1500, 8000)}

TIGHTER = "Discretization/Accuracy=0.1"
HEAVIEST_BAND = "1000"


def cost(bench: Bench, run: Run, targets: tuple[int, int]) -> list[str]:
    return [against(run.seconds, targets[0] * time_scale(bench)), against(run.peak_mb, targets[1])]


def treble(bench: Bench) -> None:
    page = Page(
        bench,
        "treble",
        "Barriers at 5 kHz",
        "Accuracy 0.3 dB. The difference is that of the pressure at the receivers, against a run "
        f"at 0.1 dB, and is defined like the estimate. {scaling_note(bench)}",
    )
    page.table(
        *["barrier", "unknowns", "run, s", "peak memory, MB"],
        *["estimate, dB", "difference, dB", "the tighter run's estimate, dB"],
    )
    for name, targets in TREBLE_TARGETS.items():
        case = Case(ROOT / f"tests/cases/treble-{name}.prm", ())
        if bench.quick:
            case = case.set("Frequencies=500", "Lattice/Cells=1, 2, 1")
        run, tight = bench.run(case), bench.run(case.set(TIGHTER, "Output/Surface fields=none"))
        difference = max(error(run.total, tight.total), error(run.scattered, tight.scattered))
        page.row(
            name,
            int(run["unknowns"]),
            *cost(bench, run, targets),
            *(run["error_db"], 20 * math.log10(1 + difference), tight["error_db"]),
        )


def level(row: dict[str, str]) -> str:
    loss = row.get("insertion_loss_dba") or row["insertion_loss_db"]
    return f"{float(loss):.2f} ± {float(row['error_db']):.2f}"


def rating(name: str, bench: Bench) -> None:
    page = Page(
        bench,
        f"road-{name}",
        f"A rating for road traffic: {name}",
        f"Accuracy 0.3 dB. The heaviest band is run again at 0.1 dB. {scaling_note(bench)}",
    )
    page.table(
        *["frequencies", "most unknowns", "rating, dB(A)", "run, s", "peak memory, MB"],
        *[f"{HEAVIEST_BAND} Hz, dB", "tighter, dB"],
    )
    case = Case(ROOT / f"parameter_files/road-{name}.prm", ())
    if bench.quick:
        case = case.set(f"Bands={HEAVIEST_BAND}", "Lattice/Cells=1, 2, 1")
    run, tight = bench.run(case), bench.run(case.set(TIGHTER, f"Bands={HEAVIEST_BAND}"))
    page.row(
        *(len(run.statistics), max(int(row["unknowns"]) for row in run.statistics)),
        *(level(run.rating[0]), *cost(bench, run, ROAD_TARGETS[name])),
        level(next(row for row in run.bands if row["band_hz"] == HEAVIEST_BAND)),
        level(tight.bands[0]),
    )


def length(bench: Bench) -> None:
    page = Page(
        bench,
        "length",
        "Ten times the length",
        "The barriers with closed ends at 1 kHz and Accuracy 0.3 dB, as whole runs. The "
        "iterations are those of the final mesh, which starts from its companion's solution.",
    )
    page.table(
        *["barrier", "10 m: iterations", "s", "MB", "100 m: iterations", "s", "MB"],
        *["ratio of times", "of memory"],
    )
    cells = {"wall": (1, 50, 10), "cylinders": (3, 25, 5), "c-shapes": (3, 25, 5)}
    for name, (rows, along, layers) in cells.items():
        case = converged_barrier(name).set("Frequencies=1000", "Discretization/Accuracy=0.3")
        counts = [1, 2] if bench.quick else [along, 10 * along]
        short, long = (bench.run(case.set(f"Lattice/Cells={rows}, {n}, {layers}")) for n in counts)
        page.row(
            *(name, int(short["iterations"]), short.seconds, short.peak_mb),
            *(int(long["iterations"]), long.seconds, long.peak_mb),
            *(against(long.seconds / short.seconds, 15), against(long.peak_mb / short.peak_mb, 11)),
        )
