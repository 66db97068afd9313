"""What materials cost, beside the rigid barriers."""

from report import Page
from runs import Bench
from targets import against, converged_barrier

WOOL = ("Materials=wool", "Material wool/Type=porous", "Material wool/Flow resistivity=10000")
HOLES = (
    "Surfaces=holes",
    "Surface holes/Type=perforated sheet",
    "Surface holes/Hole diameter=0.001",
    "Surface holes/Thickness=0.001",
    "Surface holes/Open area=0.05",
)


def costs(bench: Bench) -> None:
    page = Page(
        bench,
        "materials",
        "Materials",
        "Whole runs at 500 Hz, with closed ends and the default Accuracy.",
    )
    page.table("barrier", "material", "unknowns", "error, dB", "run, s", "ratio to the rigid one")
    for name, part in {"cylinders": "post", "c-shapes": "resonator"}.items():
        case = converged_barrier(name).set("Frequencies=500")
        if bench.quick:
            case = case.set("Lattice/Cells=1, 2, 1", "Discretization/Accuracy=1")
        variants = {
            "rigid": case,
            "boundary layers": case.set("Medium/Boundary layers=true"),
            "wool": case.set(*WOOL, f"Part {part}/Material=wool"),
            "perforated shell": case.set(*HOLES, f"Part {part}/Surface=holes"),
        }
        runs = {label: bench.typical_run(variant) for label, variant in variants.items()}
        for label, run in runs.items():
            ratio = against(run.seconds / runs["rigid"].seconds, 3)
            page.row(name, label, int(run["unknowns"]), run["error_db"], run.seconds, ratio)
