"""Measures Bragg's speed and accuracy, and writes Markdown tables and SVG plots.

Each part is saved row by row, and report.md joins all the parts in the output directory,
so they can be run at different times. Run them on an otherwise idle machine.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import audible
import choice
import insertion_loss
import machine
import materials
import outdoors
import peers
import ranks
import studies
import targets
from runs import ROOT, Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "targets": targets.arrays,
    "threads": targets.threads,
    "library": targets.library,
    "choice": choice.study,
    "limits": machine.limits,
    "cells": studies.cells,
    "unknowns": studies.unknowns,
    "accuracy": studies.accuracy,
    "bempp": peers.bempp,
    "fmm3d": peers.fmm3d,
    "barriers": targets.barriers,
    "insertion-loss": insertion_loss.study,
    "costs": outdoors.costs,
    "materials": materials.costs,
    "treble": audible.treble,
    "length": audible.length,
    **{f"road-{name}": partial(audible.rating, name) for name in audible.ROAD_TARGETS},
    "ranks": ranks.gain,
    "traffic": ranks.traffic,
    "largest": studies.largest,
}
LONG_PARTS = list(PARTS)[list(PARTS).index("barriers") :]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/performance/run", description=__doc__)
    add = parser.add_argument
    add(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"{', '.join(PARTS)} or all (default: all but {', '.join(LONG_PARTS)})",
    )
    add("--quick", action="store_true", help="tiny sizes, to see that everything works")
    add(
        "--budget",
        type=float,
        default=8.0,
        metavar="SECONDS",
        help="a method leaves a series after a run this long, and a run is ended at three times "
        "this; fmpbem2 in 'unknowns' and the peers get five times as much (default: 8)",
    )
    add("--threads", type=int, default=len(os.sched_getaffinity(0)), help="default: all cores")
    add("--output", type=Path, default=ROOT / "build/benchmarks", help="default: build/benchmarks")
    add("--build", type=Path, default=ROOT / "build", help="holds bragg (default: build)")
    add(
        "--peers",
        type=Path,
        default=Path(sys.executable),
        metavar="PYTHON",
        help="an interpreter that has bempp-cl, pyopencl and fmm3dpy",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*PARTS, "all"}:
        parser.error(f"there is no part '{min(unknown)}'; choose from {', '.join(PARTS)} and all")
    if not (arguments.budget > 0 and arguments.threads > 0):
        parser.error("the budget and the number of threads must be positive")
    if "all" in arguments.parts:
        arguments.parts = list(PARTS)
    arguments.parts = arguments.parts or [part for part in PARTS if part not in LONG_PARTS]
    return arguments


def main() -> int:
    arguments = parse_arguments()
    arguments.output.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        build=arguments.build,
        output=arguments.output,
        threads=arguments.threads,
        budget=arguments.budget,
        quick=arguments.quick,
        peers=arguments.peers,
    )
    bench.rates = machine.measure_rates(bench)
    bench.description = machine.describe(bench)
    print(bench.description)

    report = arguments.output / "report.md"
    for part in arguments.parts:
        start = time.perf_counter()
        PARTS[part](bench)
        pages = [arguments.output / f"{name}.md" for name in PARTS]
        report.write_text("\n".join(page.read_text() for page in pages if page.exists()))
        print(f"{part}: {time.perf_counter() - start:.0f} s")
    print(f"\nWrote {report}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
