"""What an impedance ground and the error estimate cost."""

from report import Page
from runs import Bench
from targets import against, converged_barrier

GRASS = (
    "Surfaces=grass",
    "Surface grass/Type=porous layer",
    "Surface grass/Flow resistivity=200000",
    "Surface grass/Thickness=infinite",
    "Ground/Type=impedance",
    "Ground/Surface=grass",
)


def costs(bench: Bench) -> None:
    page = Page(
        bench,
        "costs",
        "The estimate and an impedance ground",
        "Whole runs of the cylinder barrier with closed ends, at the default Accuracy. The ratios "
        "are to the run without the estimate, and to that over rigid ground.",
    )
    page.table(
        *["frequency, Hz", "unknowns", "error, dB", "run, s"],
        *["no estimate, s", "ratio", "grass, s", "its error, dB", "ratio"],
    )
    for frequency in [500] if bench.quick else [500, 2000]:
        case = converged_barrier("cylinders").set(f"Frequencies={frequency}")
        if bench.quick:
            case = case.set("Lattice/Cells=1, 2, 1")
        rigid = bench.typical_run(case)
        plain = bench.typical_run(case.set("Discretization/Estimate=false"))
        grass = bench.typical_run(case.set(*GRASS))
        page.row(
            *(frequency, int(rigid["unknowns"]), rigid["error_db"], rigid.seconds),
            *(plain.seconds, against(rigid.seconds / plain.seconds, 1.5)),
            *(grass.seconds, grass["error_db"], against(grass.seconds / rigid.seconds, 1.5)),
        )
