"""Method = auto against every method."""

from report import Page
from runs import METHODS, ROOT, Bench, Case, Failure, Run, spheres
from targets import against, barrier


def known(name: str, frequency: float, *overrides: str) -> Case:
    return Case(ROOT / f"tests/cases/{name}.prm").set(f"Frequencies={frequency}", *overrides)


JOBS = {
    "1 sphere, 216 unknowns": spheres(1, 1, 2, 2),
    "1 sphere, 1,350": spheres(1, 1, 5, 2),
    "1 sphere, 10,584": spheres(1, 1, 14, 2),
    "2 x 2 spheres, 96 each": spheres(2, 2, 4),
    "5 x 5 spheres, 600 each": spheres(5, 5),
    "5 x 100 spheres, 54 each": spheres(5, 100, 1, 2),
    "3 x 3 spheres, 5,400 each": spheres(3, 3, 10, 2),
    "1 x 30 spheres, 3 kHz": spheres(1, 30, 3, 2).set("Frequencies=3000"),
    "5 x 5 spheres, tolerance 1e-8": spheres(5, 5, 2, 2).set("Solver/Tolerance=1e-8"),
    "spheres with defects": known("defects", 500),
    "wall": barrier("wall").set("Frequencies=300"),
    "3 x 8 cylinders": barrier("cylinders").set("Frequencies=400", "Lattice/Cells=3, 8, 5"),
}


def work(run: Run) -> float:
    return run["assembly_s"] + run["solve_s"]


def study(bench: Bench) -> None:
    page = Page(
        bench,
        "choice",
        "The automatic method against the best",
        "Seconds of assembly and solve; the best of three runs where it matters. A dash is a "
        "method that refuses, or takes more than twice as long as auto's whole run.",
    )
    page.table("job", "auto takes", "auto", *METHODS, "auto over the best")
    for name, case in list(JOBS.items())[: 1 if bench.quick else None]:
        automatic = min((bench.run(case) for _ in range(3)), key=work)
        seconds = {}
        for method in METHODS:
            fixed = case.set(f"Solver/Method={method}")
            try:
                seconds[method] = work(bench.run(fixed, 2 * automatic.seconds))
                for _ in range(2 if seconds[method] < work(automatic) else 0):
                    seconds[method] = min(seconds[method], work(bench.run(fixed)))
            except Failure:
                continue
        ratio = work(automatic) / min([work(automatic), *seconds.values()])
        page.row(
            *(name, automatic.method(), work(automatic)),
            *(seconds.get(method, "-") for method in METHODS),
            against(ratio, 1.5),
        )
