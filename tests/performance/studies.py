"""The paper's three studies, for every method, and its largest problem."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence

from report import Page
from runs import METHODS, Bench, Case, Failure, Field, Run, error, errors, spheres
from targets import against, scaling_note, time_scale

QUANTITIES = {"assembly_s": "assembly, s", "matvec_s": "product, s", "operator_mb": "operator, MB"}


def growth_series(
    bench: Bench,
    page: Page,
    method: str,
    cases: Mapping[int, Case],
    reference: Callable[[int], Field],
    budget: float,
) -> dict[int, Run]:
    runs = {}
    for size, case in cases.items():
        try:
            run = runs[size] = bench.run(case.set(f"Solver/Method={method}"), 3 * budget)
        except Failure as failure:
            page.row(method, size, str(failure))
            break
        page.row(
            *(method, size, int(run["unknowns"]), int(run["iterations"])),
            *(run[column] for column in QUANTITIES),
            *(run.seconds, run.peak_mb, error(run.scattered, reference(size))),
        )
        if run.seconds > budget:
            break
    return runs


def exponent(points: Sequence[tuple[float, float]]) -> float | str:
    """The slope of the straight line that fits the logarithms best."""
    logarithms = [(math.log(x), math.log(y)) for x, y in points if y > 0]
    if len(logarithms) < 2:
        return ""
    return statistics.linear_regression([x for x, _ in logarithms], [y for _, y in logarithms])[0]


def growth(
    bench: Bench,
    page: Page,
    size_name: str,
    cases: Mapping[int, Case],
    reference: Callable[[int], Field],
    favoured: str = "",
) -> None:
    page.table(
        *["method", size_name, "unknowns", "iterations", *QUANTITIES.values()],
        *["run, s", "peak memory, MB", "error"],
    )
    series = {
        method: growth_series(
            bench, page, method, cases, reference, bench.budget * (5 if method == favoured else 1)
        )
        for method in METHODS
    }
    panels = {
        label: {
            method: [(size, run[column]) for size, run in runs.items()]
            for method, runs in series.items()
        }
        for column, label in QUANTITIES.items()
    }
    page.write("\nThe exponent of growth, fitted over each method's range:")
    page.table("method", "range", "assembly", "product", "operator")
    for method, runs in series.items():
        if len(runs) > 1:
            fits = (exponent(lines[method]) for lines in panels.values())
            page.row(method, f"{min(runs):,} to {max(runs):,}", *fits)
    page.plot(size_name, panels)


def budget_note(bench: Bench) -> str:
    return (
        "The error is that of the scattered pressure at 12 points, against elements of degree 5. "
        f"A method leaves the series after a run of more than {bench.budget:g} s"
    )


def cells(bench: Bench) -> None:
    columns, divisions = (2, 3) if bench.quick else (5, 10)
    rows = [2, 4] if bench.quick else [5, 10, 20, 50, 100, 300, 1000]
    page = Page(
        bench,
        "cells",
        "Growth with the number of cells",
        f"{columns} x My spheres of {6 * divisions**2} constant elements, 500 Hz, tolerance 1e-4. "
        f"{budget_note(bench)}.",
    )
    cases = {count: spheres(columns, count, divisions) for count in rows}
    growth(bench, page, "My", cases, lambda count: bench.reference(columns, count))


def unknowns(bench: Bench) -> None:
    shape = (2, 2) if bench.quick else (5, 10)
    divisions = [1, 2] if bench.quick else [2, 3, 4, 6, 9, 13, 20]
    page = Page(
        bench,
        "unknowns",
        "Growth with the unknowns of a cell",
        f"{shape[0]} x {shape[1]} spheres of quadratic elements, 500 Hz, tolerance 1e-4. "
        f"{budget_note(bench)}, fmpbem2 after five times that. "
        "From 216 to 21,600, n log n has the exponent 1.13.",
    )
    cases = {54 * count**2: spheres(*shape, count, 2) for count in divisions}
    growth(bench, page, "unknowns a cell", cases, lambda _: bench.reference(*shape), "fmpbem2")


def accuracy(bench: Bench) -> None:
    rows, divisions = (5, 1) if bench.quick else (30, 3)
    frequencies = [100, 500] if bench.quick else [100, 250, 500, 1000, 2000, 3000]
    numbers = [4] if bench.quick else [2, 4, 6, 8, 10, 12]
    page = Page(
        bench,
        "accuracy",
        "Error against frequency and truncation number",
        f"1 x {rows} spheres of {6 * divisions**2} quadratic elements. The error is that of the "
        "scattered pressure at 12 points, against pbem on the same mesh at tolerance 1e-8. Rows "
        "with a fixed truncation number have that tolerance too; the others have 1e-4.",
    )
    # With one coupling at every tolerance, only the approximations of the operator differ.
    default = spheres(1, rows, divisions, 2).set(
        f"Frequencies={', '.join(map(str, frequencies))}",
        "Interpolate frequencies=false",
        "Discretization/Coupling=i/k",
    )
    tight = default.set("Solver/Tolerance=1e-8")
    reference = bench.run(tight.set("Solver/Method=pbem")).scattered
    page.table("method", "truncation number", *(f"{frequency} Hz" for frequency in frequencies))

    def line(case: Case, method: str, number: int | str) -> list[tuple[float, float]] | None:
        try:
            run = bench.run(case.set(f"Solver/Method={method}"), 8 * bench.budget)
        except Failure as failure:
            page.row(method, number, str(failure))
            return None
        found = errors(run.scattered, reference)
        page.row(method, number, *found.values())
        return list(found.items())

    panels = {"error at tolerance 1e-4": {m: line(default, m, "auto") or [] for m in METHODS}}
    for method, entries, its_numbers in [
        ("fmpbem", ["Truncation number"], numbers),
        ("fmpbem2", ["Truncation number", "Near truncation number"], numbers[1::2] or numbers),
        ("fmm", ["Truncation number"], numbers[1::2] or numbers),
    ]:
        lines = panels[f"error of {method}"] = {}
        for number in its_numbers:
            points = line(tight.set(*(f"Solver/{e}={number}" for e in entries)), method, number)
            if points is None:
                break
            lines[f"truncation number {number}"] = points
    page.plot("frequency, Hz", panels)


def largest(bench: Bench) -> None:
    shape, divisions = ((2, 2), 3) if bench.quick else ((5, 10), 60)
    page = Page(
        bench,
        "largest",
        "The paper's largest problem",
        f"{shape[0]} x {shape[1]} spheres of {6 * divisions**2:,} quadratic elements, 500 Hz, "
        "tolerance 1e-4, fmpbem2. The error is that of the scattered pressure at 12 points, "
        f"against elements of degree 5. {scaling_note(bench)}",
    )
    page.table(
        *["unknowns", "assembly, s", "product, s", "operator, MB"],
        *["iterations", "run, s", "peak memory, MB", "error"],
    )
    try:
        run = bench.run(spheres(*shape, divisions, 2).set("Solver/Method=fmpbem2"))
    except Failure as failure:
        page.row(str(failure))
        return
    page.row(
        int(run["unknowns"]),
        against(run["assembly_s"], 40 * time_scale(bench)),
        against(run["matvec_s"], 6 * time_scale(bench)),
        *(run["operator_mb"], int(run["iterations"]), run.seconds, run.peak_mb),
        error(run.scattered, bench.reference(*shape)),
    )
