"""Runs the bragg program on a case, and reads what it measured."""

import csv
import math
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
METHODS = ["bem", "pbem", "fmm", "fmpbem", "fmpbem2", "lowrank"]
SPACING = 0.35

# The scattered pressure at the receivers, by frequency.
Field = dict[float, list[complex]]


class Failure(Exception):
    """A run that gave no result. The message says why, in one line."""


@dataclass(frozen=True)
class Case:
    file: Path
    overrides: tuple[str, ...] = ("Output/Surface fields=none",)

    def set(self, *overrides: str) -> "Case":
        return Case(self.file, self.overrides + overrides)

    def adaptive(self, part: str) -> "Case":
        """As if the file said nothing about the mesh."""
        return self.set(
            f"Part {part}/Divisions=auto", "Discretization/Degree=auto", "Solver/Tolerance=auto"
        )


def probes(columns: int, rows: int) -> list[tuple[float, float, float]]:
    """Twelve points behind an array, spread along its length."""
    behind, length = SPACING * (columns - 1), SPACING * rows
    return [(behind + x, length * y, 0.05) for x in (0.4, 0.8, 1.2) for y in (-0.1, 0.2, 0.5, 0.8)]


def spheres(columns: int, rows: int, divisions: int = 10, degree: int = 0) -> Case:
    """The paper's rigid spheres at 500 Hz, each with 6 divisions^2 elements."""
    points = "; ".join(f"{x}, {y}, {z}" for x, y, z in probes(columns, rows))
    return Case(ROOT / "tests/cases/array.prm").set(
        f"Lattice/Cells={columns}, {rows}, 1",
        f"Part ball/Divisions={divisions}",
        f"Discretization/Degree={degree}",
        f"Receivers probes/Points={points}",
    )


@dataclass
class Process:
    seconds: float
    peak_mb: float
    output: str


def execute(command: Sequence[str | Path], threads: int, limit: float = math.inf) -> Process:
    """Times a whole process. Raises a Failure if it fails, or is still running at the limit."""
    counts = ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "POCL_MAX_PTHREAD_COUNT"]
    environment = os.environ | dict.fromkeys(counts, str(threads))
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(command, stdout=output, stderr=errors, env=environment)
        except OSError as error:
            raise Failure(str(error)) from error
        timer = threading.Timer(min(limit, threading.TIMEOUT_MAX), process.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode == 0:
            return Process(seconds, usage.ru_maxrss * 1024 / 1e6, output.read())
        if seconds >= limit:
            raise Failure(f"ended after {limit:.0f} s")
        reason = errors.read().strip().splitlines() or [f"exit status {process.returncode}"]
        raise Failure(reason[-1])


def launcher(ranks: int) -> list[str]:
    """Nothing for one rank, which then does not pay for starting MPI."""
    options = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    return ["mpirun", *options, "-np", str(ranks)] if ranks > 1 else []


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in path.read_text().splitlines() if line[:1] != "#"))


def read_field(path: Path, is_total: bool = False) -> Field:
    """Reads receivers.csv, or a reference in tests/cases, which is already the scattered part."""
    result: Field = {}
    for row in read_table(path):
        total = complex(float(row["p_re"]), float(row["p_im"]))
        incident = complex(float(row.get("p_inc_re", 0)), float(row.get("p_inc_im", 0)))
        result.setdefault(float(row["frequency_hz"]), []).append(
            total - (0 if is_total else incident)
        )
    return result


def norm(values: Iterable[complex]) -> float:
    return math.hypot(*map(abs, values))


def errors(found: Field, expected: Field) -> dict[float, float]:
    """The relative l2 difference at each of the expected frequencies."""
    return {
        frequency: norm(a - b for a, b in zip(found[frequency], values, strict=True)) / norm(values)
        for frequency, values in expected.items()
    }


def nan_first(value: float) -> float:
    """A key under which max() picks a NaN, which it would otherwise pass over."""
    return math.inf if math.isnan(value) else value


def error(found: Field, expected: Field) -> float:
    return max(errors(found, expected).values(), key=nan_first)


@dataclass
class Run:
    seconds: float
    peak_mb: float
    statistics: Sequence[Mapping[str, str]]
    scattered: Field
    total: Field
    insertion_loss: Mapping[float, float]
    bands: Sequence[dict[str, str]]
    rating: Sequence[dict[str, str]]

    def __getitem__(self, column: str) -> float:
        """A column of statistics.csv, summed over the frequencies."""
        return sum(float(row[column]) for row in self.statistics)

    def method(self) -> str:
        return ", ".join(sorted({row["method"] for row in self.statistics}))

    def seconds_by_frequency(self) -> list[float]:
        stages = ["assembly_s", "solve_s", "field_s"]
        return [sum(float(row[stage]) for stage in stages) for row in self.statistics]


@dataclass
class Bench:
    build: Path
    output: Path
    threads: int
    budget: float
    quick: bool
    peers: Path
    description: str = ""
    rates: dict[str, float] = field(default_factory=dict)
    references: dict[tuple[int, int], Field] = field(default_factory=dict)

    def run(
        self, case: Case, limit: float = math.inf, threads: int | None = None, ranks: int = 1
    ) -> Run:
        threads = threads or self.threads
        with tempfile.TemporaryDirectory() as directory:
            command: list[str | Path] = [*launcher(ranks), self.build / "bragg", case.file]
            command += ["--output", directory, "--threads", str(threads)]
            command += [word for override in case.overrides for word in ("--set", override)]
            process = execute(command, threads, limit)
            rating = Path(directory, "rating.csv")
            return Run(
                process.seconds,
                process.peak_mb,
                read_table(Path(directory, "statistics.csv")),
                read_field(Path(directory, "receivers.csv")),
                read_field(Path(directory, "receivers.csv"), is_total=True),
                {
                    float(row["frequency_hz"]): float(row["insertion_loss_db"])
                    for row in read_table(Path(directory, "insertion_loss.csv"))
                },
                read_table(Path(directory, "bands.csv")) if rating.exists() else [],
                read_table(rating) if rating.exists() else [],
            )

    def typical_run(self, case: Case, threads: int | None = None) -> Run:
        """The median of three runs, unless the first is long enough to stand alone."""
        runs = [self.run(case, threads=threads)]
        if runs[0].seconds < 4 and not self.quick:
            runs += [self.run(case, threads=threads) for _ in range(2)]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def reference(self, columns: int, rows: int) -> Field:
        """The converged field of spheres(), from a coarse mesh of high degree."""
        if (columns, rows) not in self.references:
            # Long arrays are measured only with constant elements, whose error is 1e-3.
            is_rough = self.quick or columns * rows > 50
            case = (
                spheres(columns, rows, 1, 5).set("Solver/Tolerance=1e-5")
                if is_rough
                else spheres(columns, rows, 2, 5).set("Solver/Tolerance=1e-8")
            )
            self.references[columns, rows] = self.run(case).scattered
        return self.references[columns, rows]
