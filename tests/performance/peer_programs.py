"""The peers' side of the benchmarks. Takes a peer's name and a problem, and prints JSON."""

import json
import sys
import time
from typing import Any

import numpy as np

RADIUS = 0.1
WAVENUMBER = 2 * np.pi * 500 / 343
TOLERANCE = 1e-4


def cube_on_sphere(coordinates: Any) -> Any:
    """Unit vectors for a grid in [-1, 1]^2 on each face of a cube: shape (6, n, n, 3)."""
    u, v = np.meshgrid(*2 * [np.tan(np.pi / 4 * coordinates)], indexing="ij")
    sides = [np.stack([np.ones_like(u), u, v], -1), np.stack([-np.ones_like(u), v, u], -1)]
    points = np.array([np.roll(side, axis, -1) for axis in range(3) for side in sides])
    return points / np.linalg.norm(points, axis=-1, keepdims=True)


def centers(cells: list[int], spacing: float) -> Any:
    return spacing * np.array([(i, j, 0) for j in range(cells[1]) for i in range(cells[0])])


def triangulated_sphere(divisions: int) -> tuple[Any, Any]:
    grid = cube_on_sphere(np.linspace(-1, 1, divisions + 1))
    vertices, numbers = np.unique(grid.reshape(-1, 3).round(12) + 0.0, axis=0, return_inverse=True)
    n = numbers.reshape(grid.shape[:3])
    a, b, c, d = n[:, :-1, :-1], n[:, 1:, :-1], n[:, 1:, 1:], n[:, :-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)
    volume = np.linalg.det(vertices[triangles]).sum() / 6
    return RADIUS * np.cbrt(4 / 3 * np.pi / volume) * vertices, triangles


def triangulated_spheres(sites: Any, divisions: int) -> tuple[Any, Any]:
    vertices, triangles = triangulated_sphere(divisions)
    return (
        np.concatenate([vertices + site for site in sites]),
        np.concatenate([triangles + i * len(vertices) for i in range(len(sites))]),
    )


def triangulated_box(box: Any, step: float) -> tuple[Any, Any]:
    """With a cosine spacing, which serves the edges."""
    ticks = [
        (low + high) / 2
        - (high - low) / 2 * np.cos(np.linspace(0, np.pi, 4 + int((high - low) / step)))
        for low, high in zip(*box, strict=True)
    ]
    numbers = np.arange(np.prod([len(tick) for tick in ticks])).reshape([len(t) for t in ticks])
    faces = []
    for axis in range(3):
        turned = numbers.transpose(np.roll(range(3), -axis))
        for n in (turned[0].T, turned[-1]):
            a, b, c, d = n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]
            faces.append(np.stack([a, b, c, a, c, d], -1).reshape(-1, 3))
    used, triangles = np.unique(np.concatenate(faces), return_inverse=True)
    points = np.stack(np.meshgrid(*ticks, indexing="ij"), -1).reshape(-1, 3)
    return points[used], triangles.reshape(-1, 3)


def incident_field(points: Any, sources: Any) -> Any:
    """Of monopoles, each an amplitude and a position, or else of a plane wave."""
    distances = [(a, np.linalg.norm(points - position, axis=-1)) for a, *position in sources]
    waves = [a * np.exp(1j * WAVENUMBER * r) / r for a, r in distances]
    return sum(waves) if waves else np.exp(1j * WAVENUMBER * points[..., 0])


def bempp_solve(mesh: tuple[Any, Any], sources: Any, points: Any) -> Any:
    import bempp_cl.api as bempp
    from scipy.sparse.linalg import LinearOperator, gmres

    grid = bempp.Grid(mesh[0].T, mesh[1].T)
    space = bempp.function_space(grid, "P", 1)
    mass = space.mass_matrix().to_sparse()
    layer = bempp.operators.boundary.helmholtz.double_layer(
        space, space, space, WAVENUMBER, precision="single"
    )
    dense = layer.weak_form().to_dense()

    # Dividing by the lumped mass keeps the equation of the second kind.
    lumped = np.asarray(mass.sum(axis=1)).ravel()
    matrix = LinearOperator(
        dense.shape,
        lambda p: (0.5 * (mass @ p) - dense @ p.astype(dense.dtype)) / lumped,
        dtype=complex,
    )
    incident = np.empty(len(lumped), complex)
    incident[space.local2global] = incident_field(grid.vertices.T[grid.elements.T], sources)
    pressure, status = gmres(matrix, mass @ incident / lumped, rtol=TOLERANCE, restart=200)
    if status != 0:
        sys.exit("GMRES did not converge")
    potential = bempp.operators.potential.helmholtz.double_layer(space, points.T, WAVENUMBER)
    return (potential * bempp.GridFunction(space, coefficients=pressure)).ravel()


def run_bempp(problem: dict[str, Any]) -> dict[str, Any]:
    import bempp_cl.api as bempp

    bempp.GLOBAL_PARAMETERS.quadrature.regular = 2
    bempp.GLOBAL_PARAMETERS.quadrature.singular = 3
    # A tiny solve first, so that the one that is timed finds its kernels compiled.
    points = np.array(problem["points"], float)
    bempp_solve(triangulated_sphere(2), [], points)
    start = time.perf_counter()
    if "box" in problem:
        mesh = triangulated_box(problem["box"], problem["step"])
    else:
        sites = centers(problem["cells"], problem["spacing"])
        mesh = triangulated_spheres(sites, problem["divisions"])
    scattered = bempp_solve(mesh, problem.get("sources", []), points)
    return {
        "seconds": time.perf_counter() - start,
        "unknowns": len(mesh[0]),
        "scattered": [(float(p.real), float(p.imag)) for p in scattered],
        "backend": bempp.DEFAULT_DEVICE_INTERFACE,
    }


def run_fmm3d(cells: list[int], spacing: float, divisions: int, degree: int) -> dict[str, Any]:
    import fmm3dpy

    gauss = np.polynomial.legendre.leggauss(degree + 1)[0]
    coordinates = (2 * np.arange(divisions)[:, None] + 1 + gauss).ravel() / divisions - 1
    normals = cube_on_sphere(coordinates).reshape(-1, 3)
    sites = centers(cells, spacing)
    sources = np.concatenate([RADIUS * normals + site for site in sites]).T
    strengths = np.exp(2j * np.pi * np.random.default_rng(1).random(sources.shape[1]))
    problem = {
        "zk": complex(WAVENUMBER),
        "sources": np.asfortranarray(sources),
        "dipvec": np.asfortranarray(np.tile(normals.T, len(sites)) * strengths),
    }

    sample = np.linspace(0, sources.shape[1] - 1, 50).astype(int)
    direct = fmm3dpy.h3ddir(targets=sources[:, sample], pgt=1, **problem).pottarg

    # It is usually more accurate than asked, so it gets the loosest setting that comes close.
    for eps in (10 * TOLERANCE, TOLERANCE):
        start = time.perf_counter()
        fast = fmm3dpy.hfmm3d(eps=eps, pg=2, **problem)
        seconds = time.perf_counter() - start
        error = np.linalg.norm(fast.pot[sample] - direct) / np.linalg.norm(direct)
        if error <= 2 * TOLERANCE:
            break
    return {"seconds": seconds, "error": float(error), "eps": eps}


if __name__ == "__main__":
    problem = json.loads(sys.argv[2])
    print(json.dumps(run_bempp(problem) if sys.argv[1] == "bempp" else run_fmm3d(**problem)))
