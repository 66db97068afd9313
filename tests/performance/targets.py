"""Whole runs with default settings, against the project's targets."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from report import Page, formatted
from runs import ROOT, Bench, Case, Failure, Field, Run, error, execute, read_field, spheres

# The targets are for a machine on which zgemm reaches this.
TARGET_FLOPS = 89e9


def against(found: float, target: float | None) -> str:
    if target is None:
        return formatted(found)
    return f"{formatted(found)} ({'meets' if found <= target else 'MISSES'} {formatted(target)})"


def time_scale(bench: Bench) -> float:
    return TARGET_FLOPS / bench.rates["flops"]


def scaling_note(bench: Bench) -> str:
    return (
        f"The targets for time, in brackets, are those for {TARGET_FLOPS / 1e9:.0f} GFLOP/s "
        f"times {time_scale(bench):.2f}. A run is the whole process."
    )


def array_row(
    bench: Bench, page: Page, name: str, case: Case, reference: Field, **targets: float
) -> None:
    try:
        run = bench.typical_run(case)
    except Failure as failure:
        page.row(name, str(failure))
        return
    times = {"assembly": run["assembly_s"], "product": run["matvec_s"], "run": run.seconds}
    page.row(
        *(name, int(run["unknowns"]), run.method(), int(run["iterations"])),
        *(
            against(seconds, targets[stage] * time_scale(bench) if stage in targets else None)
            for stage, seconds in times.items()
        ),
        against(run.peak_mb, targets.get("memory")),
        error(run.scattered, reference),
    )


def arrays(bench: Bench) -> None:
    page = Page(
        bench,
        "targets",
        "Arrays of spheres",
        "600 constant elements a sphere, 500 Hz, tolerance 1e-4. Only the first row writes surface "
        "fields. The error is that of the scattered pressure at 12 points, against a multi-sphere "
        f"series, or for 5 x 1000 against elements of degree 5. {scaling_note(bench)}",
    )
    page.table(
        *["cells", "unknowns", "method", "iterations"],
        *["assembly, s", "product, s", "run, s", "peak memory, MB", "error"],
    )
    small, long = ROOT / "tests/cases/array", ROOT / "tests/cases/array-long"
    case, series = Case(small.with_suffix(".prm"), ()), read_field(small.with_suffix(".csv"))
    array_row(bench, page, "5 x 5", case, series, assembly=0.1, product=3e-3, run=0.9)
    if bench.quick:
        return
    case, series = Case(long.with_suffix(".prm")), read_field(long.with_suffix(".csv"))
    array_row(bench, page, "5 x 100", case, series, run=2.5, memory=500)
    reference = bench.reference(5, 1000)
    array_row(bench, page, "5 x 1000", spheres(5, 1000), reference, run=30, memory=2000)
    adaptive = spheres(5, 1000).adaptive("ball")
    array_row(bench, page, "5 x 1000, nothing set", adaptive, reference, run=3, memory=2000)


def library(bench: Bench) -> None:
    size = 3 if bench.quick else 20
    page = Page(
        bench,
        "library",
        "The library against the program",
        f"Assembly and solve of {size} x {size} spheres of 600 constant elements, at 500 Hz and "
        "tolerance 1e-4. The targets are 1.2 times the program, and for 16 waves 5 times one.",
    )
    case = spheres(size, size)
    run = bench.typical_run(case)
    program = run["assembly_s"] + run["solve_s"]
    command: list[str | Path] = [bench.build / "bragg_library", case.file, *case.overrides]
    seconds = json.loads(execute(command, bench.threads).output)
    page.table("the program, s", "Solver, s", "Solver with 16 waves, s")
    page.row(
        program, against(seconds["one"], 1.2 * program), against(seconds["all"], 5 * seconds["one"])
    )


def barrier(name: str) -> Case:
    return Case(ROOT / f"parameter_files/barrier-{name}.prm")


def converged_barrier(name: str) -> Case:
    part = {"wall": "panel", "cylinders": "post", "c-shapes": "resonator"}[name]
    return barrier(name).adaptive(part).set("Lattice/Exposed ends=closed")


def quick_barrier(name: str) -> Case:
    return barrier(name).set("Lattice/Cells=1, 2, 1", "Discretization/Degree=0")


@contextmanager
def busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as loop:
        try:
            yield
        finally:
            loop.kill()


def threads(bench: Bench) -> None:
    page = Page(
        bench,
        "threads",
        "Two threads against one",
        "The target is 1.7. The work is assembly, solve and field evaluation; the run adds the "
        "start of the process, the geometry and the output.",
    )
    page.table("case", "run on one, s", "run on two, s", "speed-up of the run", "of the work")
    cases = {
        "5 x 100 spheres": spheres(5, 100),
        "5 x 1000 spheres": spheres(5, 1000),
        "5 x 10 spheres, 5,400 unknowns each": spheres(5, 10, 10, 2),
        "wall, 11 frequencies": barrier("wall").set("Frequencies=100:40:500"),
        "cylinders, 5 frequencies": barrier("cylinders").set("Frequencies=100:100:500"),
        "C-shapes, 3 frequencies": barrier("c-shapes").set("Frequencies=100, 300, 500"),
    }
    if bench.quick:
        cases = {"2 x 3 spheres": spheres(2, 3, 4)}
    for name, case in cases.items():
        try:
            one, two = bench.typical_run(case, threads=1), bench.typical_run(case, threads=2)
        except Failure as failure:
            page.row(name, str(failure))
            continue
        work = sum(one.seconds_by_frequency()) / sum(two.seconds_by_frequency())
        page.row(name, one.seconds, two.seconds, one.seconds / two.seconds, work)

    page.write("\nBeside a busy loop. On two cores, the ratio may be 1.25.")
    page.table("case", "run on one, s", "run on two, s", "ratio")
    with busy_core():
        for name in list(cases)[1::3] or cases:
            one, two = (bench.run(cases[name], threads=count) for count in (1, 2))
            page.row(name, one.seconds, two.seconds, against(two.seconds / one.seconds, 1.25))
        case = spheres(3, 3) if bench.quick else spheres(20, 20)
        command: list[str | Path] = [bench.build / "bragg_library", case.file, *case.overrides]
        alone, both = (execute(command, count).seconds for count in (1, 2))
        page.row("the library's benchmark", alone, both, against(both / alone, 1.25))


def interpolation_error(bench: Bench, case: Case, run: Run) -> float:
    listed = ", ".join(row["frequency_hz"] for row in run.statistics if row["interpolated"] == "1")
    if not listed:
        return 0
    solved = bench.run(case.set(f"Frequencies={listed}", "Interpolate frequencies=false"))
    return error(run.scattered, solved.scattered)


def barriers(bench: Bench) -> None:
    page = Page(
        bench,
        "barriers",
        "The paper's sound barriers",
        "The error is that of the scattered pressure at all receivers, against the same mesh at "
        "tolerance 3e-6, at the worst of the first, middle and last frequency. "
        "The last column is the worst of the interpolated frequencies, against solving them. "
        f"{scaling_note(bench)}",
    )
    page.table(
        *["barrier", "unknowns", "frequencies", "solved", "method", "most iterations"],
        *["run, s", "peak memory, MB", "error", "interpolated against solved"],
    )
    for name, seconds, memory in [
        ("wall", 10, 400),
        ("cylinders", 30, 800),
        ("c-shapes", 60, 1200),
    ]:
        case = Case(barrier(name).file, ())
        if bench.quick:
            case = quick_barrier(name).set("Frequencies=100")
        try:
            run = bench.run(case)
            swept = sorted(run.scattered)
            checked = ", ".join(map(str, {swept[0], swept[len(swept) // 2], swept[-1]}))
            tight = bench.run(case.set(f"Frequencies={checked}", "Solver/Tolerance=3e-6"))
            of_interpolation = interpolation_error(bench, case, run)
        except Failure as failure:
            page.row(name, str(failure))
            continue
        page.row(
            *(name, int(run.statistics[0]["unknowns"]), len(swept)),
            *(len(swept) - int(run["interpolated"]), run.method()),
            max(int(row["iterations"]) for row in run.statistics),
            against(run.seconds, seconds * time_scale(bench)),
            against(run.peak_mb, memory),
            error(run.scattered, tight.scattered),
            of_interpolation,
        )
