"""Holds error_db against the true error, on varied scenes at several accuracies.

The truth is a series or finite elements where tests/cases has them, and else a far finer run.
"""

import argparse
import csv
import hashlib
import math
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests/cases"
ACCURACIES = [1, 0.1, 0.01]
REFERENCE_ACCURACY = 0.0005

Vector = tuple[float, ...]
Row = dict[str, str]


@dataclass
class Scene:
    name: str
    text: str
    reference: list[Row] | None = None
    is_scattered: bool = False


def rows(path: Path) -> list[Row]:
    lines = path.read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def text_of(vector: Vector) -> str:
    return ", ".join(f"{x:.9g}" for x in vector)


def section(name: str, **entries: object) -> str:
    lines = [f"set {key.replace('_', ' ')} = {value}" for key, value in entries.items()]
    return "\n".join([f"subsection {name}", *lines, "end\n"])


def direction(rng: random.Random, length: float = 1, upwards: bool = False) -> Vector:
    x, y, z = (rng.gauss(0, 1) for _ in range(3))
    scale = length / math.hypot(x, y, z)
    return x * scale, y * scale, abs(z * scale) if upwards else z * scale


def polyhedron(path: Path, corners: Sequence[Vector], faces: list[str]) -> str:
    lines = [f"v {x} {y} {z}" for x, y, z in corners] + [f"f {face}" for face in faces]
    path.write_text("\n".join(lines) + "\n")
    return section("Part body", Type="mesh", File=path)


def drawn_scenes(folder: Path) -> list[Scene]:
    rng = random.Random(11)

    def scene(name: str, hertz: float, model: str, source: Vector | None = None) -> Scene:
        probes = "; ".join(text_of(direction(rng, rng.uniform(1.5, 3), True)) for _ in range(8))
        position = text_of(source or direction(rng, 2, True))
        text = f"set Frequencies = {hertz}\nset Parts = body\nset Sources = s\nset Receivers = r\n"
        text += section("Source s", Type="monopole", Position=position)
        return Scene(name, text + section("Receivers r", Type="points", Points=probes) + model)

    def part(**entries: object) -> str:
        return section("Part body", **entries)

    def lattice(cells: str, spacing: str, origin: str = "0, 0, 0") -> str:
        return section("Lattice", Cells=cells, Spacing=spacing, Origin=origin)

    ground = section("Ground", Type="reflecting")
    lining = "set Surfaces = foam\n" + section("Surface foam", Type="impedance", Impedance="1, 2")
    box = part(Type="box", Size="0.5, 0.3, 0.2")
    post = part(Type="cylinder", Radius=0.1, Height=0.3)
    tube = part(Type="c-shape", Outer_radius=0.1, Inner_radius=0.085, Slit_width=0.02, Height=0.3)
    knife = [(x, y, z) for z in (0, 0.4) for x, y in ((0, -0.02), (0.4, 0), (0, 0.02))]
    pyramid = [(-0.3, -0.3, 0), (0.3, -0.3, 0), (0.3, 0.3, 0), (-0.3, 0.3, 0), (0.05, 0, 0.4)]
    turned = f"{0.2 * math.cos(0.5)}, {0.2 * math.sin(0.5)}, 0; 0, 1, 0; 0, 0, 1"
    return [
        scene("sphere at its inner resonance", 1715, part(Type="sphere", Radius=0.1)),
        scene("soft sphere", 700, part(Type="sphere", Radius=0.15, Surface="soft")),
        scene("box", 300, box),
        scene("box, 1.5 kHz", 1500, box),
        scene("soft box", 400, box + part(Surface="soft")),
        scene("half lined box", 600, lining + box + part(Surface="top: foam, *: rigid")),
        scene("source by an edge", 400, box, (0.26, 0.05, 0.105)),
        scene("thin plate", 500, part(Type="box", Size="0.5, 0.4, 0.003")),
        scene("slit tube", 330, tube),
        scene(
            "knife",
            800,
            polyhedron(
                folder / "knife.obj", knife, ["1 3 2", "4 5 6", "1 2 5 4", "2 3 6 5", "3 1 4 6"]
            ),
        ),
        scene(
            "pyramid on the ground",
            500,
            ground
            + polyhedron(
                folder / "pyramid.obj", pyramid, ["1 4 3 2", "1 2 5", "2 3 5", "3 4 5", "4 1 5"]
            ),
        ),
        scene("posts", 450, ground + post + lattice("2, 3, 2", "0.4, 0.4, 0.3", "0, 0, 0.15")),
        scene(
            "turned palisade",
            500,
            ground
            + post
            + section("Lattice", Cells="3, 1, 1", Vectors=turned, Origin="0, 0, 0.15"),
        ),
        scene(
            "wall of cells",
            800,
            ground
            + part(Type="box", Size="0.1, 0.2, 0.2")
            + lattice("1, 6, 3", "0.2, 0.2, 0.2", "0, -0.5, 0.1"),
        ),
        scene(
            "spheres 1 mm apart",
            600,
            part(Type="sphere", Radius=0.1) + lattice("2, 1, 1", "0.201, 1, 1"),
        ),
    ]


def known_scenes() -> list[Scene]:
    scenes = []
    for name in ["drum", "plate", "pot", "speaker", "air", "grass", "standing"]:
        known = rows(CASES / f"{name}.csv")
        is_scattered = "field=scattered" in (CASES / f"{name}.csv").read_text()
        for hertz in list(dict.fromkeys(row["frequency_hz"] for row in known))[:2]:
            text = f"include {CASES / name}.prm\nset Frequencies = {hertz}\n"
            own = [row for row in known if row["frequency_hz"] == hertz]
            scenes.append(Scene(f"{name}, {float(hertz):g} Hz", text, own, is_scattered))
    return scenes


def solve(program: Path, text: str, accuracy: float) -> tuple[list[Row], Row]:
    text += section("Discretization", Accuracy=accuracy) + section("Output", Surface_fields="none")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.prm").write_text(text)
        command: list[str | Path] = [program, folder / "case.prm", "--output", folder / "out"]
        status = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
        if status not in (0, 3):
            raise RuntimeError(f"This failed:\n{text}")
        return rows(folder / "out/receivers.csv"), rows(folder / "out/statistics.csv")[0]


def finer_run(program: Path, scene: Scene, cache: Path) -> list[Row]:
    path = cache / f"{hashlib.sha256(scene.text.encode()).hexdigest()[:16]}.csv"
    if not path.exists():
        found, _ = solve(program, scene.text, REFERENCE_ACCURACY)
        path.write_text("p_re,p_im\n" + "".join(f"{r['p_re']},{r['p_im']}\n" for r in found))
    return rows(path)


def true_error(found: list[Row], known: list[Row], is_scattered: bool) -> float:
    def pressure(row: Row, name: str = "p") -> complex:
        return complex(float(row[name + "_re"]), float(row[name + "_im"]))

    error = total = scattered = 0.0
    for row, exact in zip(found, known, strict=True):
        incident = pressure(row, "p_inc")
        error += abs(pressure(row) - pressure(exact) - (incident if is_scattered else 0)) ** 2
        total += abs(pressure(row)) ** 2
        scattered += abs(pressure(row) - incident) ** 2
    return 20 * math.log10(1 + math.sqrt(error / min(total, scattered)))


def plot(points: dict[float, list[tuple[float, float]]], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(6, 5), layout="constrained")
    axes = figure.subplots()
    ends = [2e-5, 2]
    for factor, style, label in [(2, "-r", "twice the estimate"), (0.2, ":k", "a fifth of it")]:
        axes.loglog(ends, [factor * end for end in ends], style, label=label)
    for accuracy, pairs in points.items():
        axes.loglog(*zip(*pairs, strict=True), "o", mfc="none", label=f"Accuracy = {accuracy}")
    axes.set(xlabel="error_db", ylabel="true error, dB", xlim=ends)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the scenes whose names start like this")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--accuracies", type=float, nargs="+", default=ACCURACIES)
    parser.add_argument("--plot", type=Path, help="an SVG file to write; needs matplotlib")
    arguments = parser.parse_args()
    program, cache = arguments.build / "bragg", arguments.build.resolve() / "estimates"
    cache.mkdir(exist_ok=True)

    points: dict[float, list[tuple[float, float]]] = {a: [] for a in arguments.accuracies}
    print(f"{'scene':30} accuracy unknowns estimate     true ratio seconds")
    for scene in known_scenes() + drawn_scenes(cache):
        if not scene.name.startswith(tuple(arguments.names or [""])):
            continue
        known = scene.reference or finer_run(program, scene, cache)
        for accuracy, pairs in points.items():
            # The pot's table is for exact circles, from which the mesh as drawn is 0.004 dB off.
            if scene.name.startswith("pot") and accuracy < 0.1:
                continue
            start = time.perf_counter()
            found, figures = solve(program, scene.text, accuracy)
            estimate, error = (
                float(figures["error_db"]),
                true_error(found, known, scene.is_scattered),
            )
            pairs.append((estimate, error))
            print(
                f"{scene.name:30} {accuracy:8} {figures['unknowns']:>8} {estimate:8.1e} "
                f"{error:8.1e} {error / estimate:5.2f} {time.perf_counter() - start:7.1f}",
                flush=True,
            )
    ratios = [error / estimate for pairs in points.values() for estimate, error in pairs]
    worst = max(ratios) if all(map(math.isfinite, ratios)) else math.nan
    print(f"{len(ratios)} cases. True over estimated error: median", end=" ")
    print(f"{statistics.median(ratios):.2f}, largest {worst:.2f}.")
    if arguments.plot:
        plot(points, arguments.plot)


if __name__ == "__main__":
    main()
