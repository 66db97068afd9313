"""Opens the files of paraview_test.cc under pvbatch, from that test's working directory."""

import csv
import runpy
import sys

import numpy
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOImage import vtkPNGReader

RADIUS = 0.1
SPACING = 0.4


def values(data, name):
    return vtk_to_numpy(data.GetArray(name))


def fetch(path, frequency=None):
    reader = simple.OpenDataFile(path)
    if frequency is not None:
        assert list(reader.TimestepValues) == [400, 500]
    reader.UpdatePipeline(frequency)
    grid = servermanager.Fetch(reader)
    simple.Delete(reader)
    assert grid.IsA("vtkUnstructuredGrid")
    return grid


def check_receivers(name, frequency, n_corners):
    with open("output/receivers.csv", encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["set"] == name and float(row["frequency_hz"]) == frequency
        ]

    def columns(*keys):
        return numpy.array([[float(row[key]) for key in keys] for row in rows]).squeeze()

    grid = fetch(f"output/receivers-{name}.pvd", frequency)
    pressure = columns("p_re") + 1j * columns("p_im")
    expected = {key: columns(key) for key in ("p_re", "p_im", "spl_db", "blocked")} | {
        "p_abs": abs(pressure),
        "insertion_loss_db": columns("spl_inc_db") - columns("spl_db"),
        "p_phase_deg": numpy.angle(pressure, deg=True),
        "velocity_re": columns("vx_re", "vy_re", "vz_re"),
        "velocity_im": columns("vx_im", "vy_im", "vz_im"),
        "intensity": columns("intensity_x", "intensity_y", "intensity_z"),
    }
    for key, column in expected.items():
        numpy.testing.assert_allclose(
            values(grid.GetPointData(), key), column, rtol=1e-6, atol=1e-9, err_msg=key
        )
    points = vtk_to_numpy(grid.GetPoints().GetData())
    # Those comparisons take NaN for equal to NaN, which is right only where a point is blocked.
    for key, column in expected.items():
        assert numpy.isfinite(column[columns("blocked") == 0]).all(), key
    numpy.testing.assert_allclose(points, columns("x", "y", "z"), atol=1e-11, equal_nan=False)
    assert values(grid.GetFieldData(), "converged") == [1]

    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, n_corners)
    assert set(cells.flat) == set(numpy.flatnonzero(columns("blocked") == 0))
    assert columns("blocked").any()
    return points[cells]


def check_spheres(path):
    """Inside the cells too, where a wrong order of their nodes would show."""
    grid = fetch(path)
    points = vtk_to_numpy(grid.GetPoints().GetData())
    pressure = values(grid.GetPointData(), "p_re") + 1j * values(grid.GetPointData(), "p_im")
    assert abs(pressure - numpy.exp(1j * points @ [9, 5, 3])).max() < 5e-3

    for number, site in enumerate(values(grid.GetCellData(), "site")):
        cell = grid.GetCell(number)
        ids = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
        position, weights = [0.0] * 3, [0.0] * len(ids)
        cell.EvaluateLocation(reference(0), [0.21, 0.37, 0], position, weights)
        radial = numpy.array(position) - [SPACING * site, 0, 0]
        assert abs(numpy.linalg.norm(radial) / RADIUS - 1) < 1e-3, (path, number)
        assert abs(weights @ pressure[ids] - numpy.exp(1j * numpy.dot(position, [9, 5, 3]))) < 5e-3
        first, second, third = points[ids[:3]]
        assert numpy.cross(second - first, third - first) @ radial > 0
        if len(ids) == 21:
            flat = first + 0.21 * (second - first) + 0.37 * (third - first)
            assert numpy.linalg.norm(position - flat) < 0.1 * numpy.linalg.norm(second - first)


def check_geometry():
    grid = fetch("output/geometry.vtu")
    numpy.testing.assert_allclose(
        values(grid.GetPointData(), "normal"),
        vtk_to_numpy(grid.GetPoints().GetData()) / RADIUS,
        atol=0.02,
        equal_nan=False,
    )
    for label, name in (("part", "ball"), ("surface", "rigid")):
        (index,) = set(values(grid.GetCellData(), label))
        assert grid.GetFieldData().GetAbstractArray(f"{label}_names").GetValue(int(index)) == name


def check_pieces():
    alone, shared = fetch("alone/surface.pvd"), fetch("shared/surface.pvd")
    assert shared.GetNumberOfCells() == 48
    for name in ("p_re", "p_im", "spl_db"):
        found, expected = (values(grid.GetPointData(), name) for grid in (shared, alone))
        numpy.testing.assert_allclose(found, expected, atol=1e-3, equal_nan=False)
    assert (values(shared.GetCellData(), "site") == values(alone.GetCellData(), "site")).all()
    assert shared.GetBounds() == alone.GetBounds()
    assert values(shared.GetFieldData(), "frequency_hz") == [500]
    assert shared.GetFieldData().GetAbstractArray("part_names").GetValue(0) == "ball"


def check_script():
    sys.argv = ["view.py", "400", "range=80:100", "size=600x400"]
    runpy.run_path("output/view.py", run_name="__main__")
    assert simple.GetActiveView().ViewTime == 400
    picture = vtkPNGReader()
    picture.SetFileName("output/view.png")
    picture.Update()
    assert picture.GetOutput().GetDimensions() == (600, 400, 1)
    assert simple.GetColorTransferFunction("spl_db").RGBPoints[0] == 80
    pixels = vtk_to_numpy(picture.GetOutput().GetPointData().GetScalars()).astype(int)
    coloured = numpy.mean(pixels.max(axis=1) - pixels.min(axis=1) > 30)
    assert 0.1 < coloured < 0.9, coloured


for hertz in (400, 500):
    check_receivers("probes", hertz, 1)
    corners = check_receivers("cut", hertz, 4)
    diagonals = numpy.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    numpy.testing.assert_allclose(diagonals[:, 2] / 2, 0.06**2)
    assert fetch("output/surface.pvd", hertz).GetNumberOfCells() == 24
check_spheres("quadrilaterals.vtu")
check_spheres("triangles.vtu")
check_geometry()
check_pieces()
check_script()
print("All checks passed.")
