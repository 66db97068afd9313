"""Shows this run's sound pressure level in ParaView.

    paraview --script=view.py                     to look around
    pvbatch view.py [FREQUENCY [PICTURE.png]]     renders view.png

Without a display, put `xvfb-run -a` before pvbatch.
"""

import sys
from pathlib import Path
from typing import Any

import numpy
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

# Bragg fills these in.
DIRECTORY = ""
SERIES: list[str] = []
UP: list[float] = []


def grid(reader: Any) -> Any:
    return reader.GetClientSideObject().GetOutputDataObject(0)


def level_range(readers: list[Any]) -> tuple[float, float]:
    """Leaves out the few deep nodes and the peaks at sources, which would take up all colours."""
    ends = []
    for reader in readers:
        levels = vtk_to_numpy(grid(reader).GetPointData().GetArray("spl_db"))
        levels = levels[levels > -200]
        if levels.size:
            ends += list(numpy.percentile(levels, [1, 99.5]))
    low, high = min(ends, default=0), max(ends, default=0)
    return numpy.floor(max(low, high - 60)), numpy.floor(high) + 1


def show(reader: Any, view: Any, row: int) -> None:
    display = simple.Show(reader, view)
    simple.ColorBy(display, ("POINTS", "spl_db"))
    display.Ambient, display.Diffuse = 0.35, 0.65
    if grid(reader).GetMaxCellSize() < 3:
        display.PointSize, display.LineWidth, display.RenderPointsAsSpheres = 12, 4, 1

    # A series that lacks the slider's frequency shows a neighbour, so each names its own.
    label = simple.PythonAnnotation(Input=reader, ArrayAssociation="Field Data")
    label.Expression = (
        "'%s%g Hz%s' % (" + repr(Path(reader.FileName).stem + ": ") + ", frequency_hz[0],"
        " '' if converged[0] else ', NOT CONVERGED')"
    )
    text = simple.Show(label, view)
    text.WindowLocation, text.Position = "Any Location", [0.01, 0.96 - 0.035 * row]
    text.Color, text.FontSize = [0, 0, 0], 18


def add_colour_bar(readers: list[Any], view: Any) -> None:
    colours = simple.GetColorTransferFunction("spl_db")
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RescaleTransferFunction(*level_range(readers))
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = "SPL (dB)", "", "%g"
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    bar.TitleFontSize = bar.LabelFontSize = 18
    bar.Visibility = 1


def place_camera(view: Any) -> None:
    """Looks obliquely from above, so that no plane of the coordinates is seen edge on."""
    up = numpy.array(UP, dtype=float)
    right = numpy.cross([0, 1, 0] if abs(up[1]) < 0.9 else [0, 0, -1], up)
    right /= numpy.linalg.norm(right)
    view.CameraFocalPoint, view.CameraViewUp = [0, 0, 0], list(up)
    view.CameraPosition = list(0.45 * right - numpy.cross(up, right) + 0.9 * up)
    view.ResetCamera(True)


def main() -> None:
    # ParaView's own shell does not say where a script lies.
    directory = Path(globals().get("__file__", DIRECTORY + "/view.py")).resolve().parent
    program = Path(servermanager.vtkProcessModule.GetProcessModule().GetProgramPath())
    has_window = not program.name.startswith(("pvbatch", "pvpython"))
    arguments = [] if has_window else sys.argv[1:]
    readers = [
        simple.PVDReader(registrationName=name, FileName=str(directory / name))
        for name in SERIES
        if (directory / name).exists()
    ]
    if not readers:
        raise RuntimeError(f"{directory} holds no surface fields or receivers to show.")

    frequencies = numpy.atleast_1d(readers[0].TimestepValues[:])
    wanted = float(arguments[0]) if arguments else frequencies[len(frequencies) // 2]
    frequency = float(frequencies[numpy.argmin(abs(frequencies - wanted))])
    view = simple.GetActiveViewOrCreate("RenderView")
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    view.OrientationAxesLabelColor = [0, 0, 0]
    if not has_window:
        view.ViewSize = [1200, 750]
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = frequency
    for row, reader in enumerate(readers):
        reader.UpdatePipeline(frequency)
        show(reader, view, row)
    add_colour_bar(readers, view)
    simple.Render(view)
    place_camera(view)
    if has_window:
        simple.Render(view)
    else:
        picture = arguments[1] if len(arguments) > 1 else str(directory / "view.png")
        simple.SaveScreenshot(picture, view)
        print(f"Wrote {picture}, at {frequency:g} Hz.")


main()
