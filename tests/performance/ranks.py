"""What ranks gain on one frequency, and what they send."""

import json

from report import Page
from runs import ROOT, Bench, Case, error, execute, launcher
from targets import against


def cases(bench: Bench) -> dict[str, Case]:
    spheres = Case(ROOT / "tests/performance/spheres.prm", ())
    barrier = Case(ROOT / "tests/performance/barrier.prm", ())
    if bench.quick:
        spheres, barrier = spheres.set("Lattice/Cells=5,20,1"), barrier.set("Lattice/Cells=3,10,5")
    return {"spheres": spheres, "barrier": barrier}


def gain(bench: Bench) -> None:
    page = Page(
        bench,
        "ranks",
        "Two ranks against one",
        "Whole runs with one thread a rank, the median of three that take turns. "
        "The difference is that of the scattered fields.",
    )
    page.table("case", "ranks", "error, dB", "difference", "run, s", "ratio", "peak, MB", "ratio")
    for name, case in cases(bench).items():
        rounds = [[bench.run(case, threads=1, ranks=n) for n in (1, 2)] for _ in range(3)]
        one, two = (sorted(runs, key=lambda r: r.seconds)[1] for runs in zip(*rounds, strict=True))
        page.row(name, 1, one["error_db"], "", one.seconds, "", one["peak_mb"])
        page.row(
            *(name, 2, two["error_db"], error(two.scattered, one.scattered)),
            *(two.seconds, against(two.seconds / one.seconds, 0.7)),
            *(two["peak_mb"], against(two["peak_mb"] / one["peak_mb"], 0.65)),
        )


def traffic(bench: Bench) -> None:
    page = Page(
        bench, "traffic", "Messages", "The most that one rank sends, for one right-hand side."
    )
    page.table(
        "case", "ranks", "method", "product, MB", "messages", "preconditioner, MB", "messages"
    )
    for name, case in cases(bench).items():
        for ranks in (2, 4) if bench.quick else (2, 4, 8, 16, 32, 64):
            command = [*launcher(ranks), str(bench.build / "bragg_traffic"), str(case.file)]
            counts = json.loads(execute(command + list(case.overrides), 1).output)
            sent = [counts["product"], counts["preconditioner"]]
            cells = [cell for part in sent for cell in (part["bytes"] / 1e6, int(part["messages"]))]
            page.row(name, ranks, counts["method"], *cells)
