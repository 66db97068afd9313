"""Bragg against bempp-cl and fmm3dpy, which run in an interpreter of their own."""

import json
from pathlib import Path
from typing import Any

from report import Page
from runs import ROOT, SPACING, Bench, Case, Failure, error, execute, probes, spheres

INSTALLATION = (
    "To install it: `python3 -m venv DIR && DIR/bin/pip install {}`, then `--peers DIR/bin/python`."
)


def run_peer(bench: Bench, name: str, threads: int, **problem: object) -> tuple[Any, float]:
    """The peer's answer and its peak memory."""
    script = Path(__file__).with_name("peer_programs.py")
    argument = json.dumps({"spacing": SPACING, **problem})
    process = execute([bench.peers, script, name, argument], threads, 30 * bench.budget)
    return json.loads(process.output.splitlines()[-1]), process.peak_mb


def bempp_cases(bench: Bench) -> dict[str, tuple[Case, dict[str, object]]]:
    size, divisions = (2, 3) if bench.quick else (4, 10)
    array = {"cells": [size, size], "divisions": divisions, "points": probes(size, size)}
    wall = Case(ROOT / "tests/cases/treble-wall.prm").set(
        *("Frequencies=500", "Discretization/Accuracy=0.1", "Lattice/Cells=1, 15, 5"),
        *("Source loud/Position=-1, 2, 0.5", "Source quiet/Position=-1, 0.5, 0.5"),
        *("Receivers garden/Corner=1.5, 0, 0.5", "Receivers garden/Edges=2, 0, 0; 0, 3, 0"),
        "Receivers garden/Counts=3, 4",
    )
    points = [(x, y, 0.5) for y in (0, 1, 2, 3) for x in (1.5, 2.5, 3.5)]
    box = {
        "box": [[0.9, 0, -1], [1, 3, 1]],
        "step": 0.25 if bench.quick else 0.07,
        "sources": [(a, -1, y, z) for a, y in [(2, 2), (1, 0.5)] for z in (0.5, -0.5)],
        "points": points,
    }
    return {
        f"{size} x {size} spheres": (spheres(size, size).adaptive("ball"), array),
        "a wall of 3 m x 1 m on the ground": (wall, box),
    }


def bempp(bench: Bench) -> None:
    page = Page(
        bench,
        "bempp",
        "A whole solve against bempp-cl",
        "The same bodies at 500 Hz. Bragg has nothing set, and its time is the whole process. "
        "bempp-cl has linear triangles, which on a sphere enclose the right volume, and its "
        "fastest settings: OpenCL in single precision, quadrature of order 2, and the double-layer "
        "equation alone, which is sound below the first resonance. Its time leaves out its start "
        "and the first compilation of its kernels. It is dense, since its multipole backend ExaFMM "
        "is a separate build. The error is that of the scattered pressure at 12 points, against "
        "Bragg at Accuracy = 0.002.",
    )
    page.table(
        *["case", "Bragg: unknowns", "s", "MB", "error"],
        *["bempp-cl: unknowns", "s", "MB", "error", "ratio of times", "backend"],
    )
    for name, (case, problem) in bempp_cases(bench).items():
        try:
            answer, peak_mb = run_peer(bench, "bempp", bench.threads, **problem)
        except Failure as failure:
            page.row(name, f"bempp-cl gave no result: {failure}")
            if "ModuleNotFound" in str(failure):
                page.write("\n" + INSTALLATION.format("bempp-cl pyopencl"))
            return
        run = bench.typical_run(case)
        reference = bench.run(case.set("Discretization/Accuracy=0.002")).scattered
        scattered = {500.0: [complex(*pair) for pair in answer["scattered"]]}
        page.row(
            *(name, int(run["unknowns"]), run.seconds, run.peak_mb),
            error(run.scattered, reference),
            *(answer["unknowns"], answer["seconds"], peak_mb, error(scattered, reference)),
            *(answer["seconds"] / run.seconds, answer["backend"]),
        )


def fmm3d(bench: Bench) -> None:
    page = Page(
        bench,
        "fmm3d",
        "One product against fmm3dpy",
        "The same spheres at 500 Hz and tolerance 1e-4, both on one thread, because fmm3dpy's "
        "2.1 wheel has no OpenMP; a build from source may be much faster. "
        "It sums one dipole for each of Bragg's unknowns, with gradients, "
        "and leaves out the near-field quadrature that Bragg's product includes. Its error is "
        "against direct summation at 50 points. It needs no assembly.",
    )
    page.table(
        *["cells", "unknowns", "method", "assembly, s", "product, s"],
        *["fmm3dpy, s", "its eps", "its error", "ratio of products"],
    )
    sizes = [(2, 3, 3, 0)] if bench.quick else [(5, 5, 10, 0), (5, 10, 6, 2), (5, 100, 10, 0)]
    for columns, rows, divisions, degree in sizes:
        name = f"{columns} x {rows}, degree {degree}"
        try:
            answer, _ = run_peer(
                bench, "fmm3d", 1, cells=[columns, rows], divisions=divisions, degree=degree
            )
        except Failure as failure:
            page.row(name, f"fmm3dpy gave no result: {failure}")
            if "ModuleNotFound" in str(failure):
                page.write("\n" + INSTALLATION.format("fmm3dpy"))
            return
        run = bench.run(spheres(columns, rows, divisions, degree), threads=1)
        page.row(
            *(name, int(run["unknowns"]), run.method(), run["assembly_s"], run["matvec_s"]),
            *(
                answer["seconds"],
                answer["eps"],
                answer["error"],
                answer["seconds"] / run["matvec_s"],
            ),
        )
        # The next size takes at least three times as long.
        if answer["seconds"] > 2 * bench.budget:
            return
