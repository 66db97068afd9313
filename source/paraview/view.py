"""Shows this run's sound field in ParaView.

    paraview --script=view.py                                   to look around
    pvbatch view.py [FREQUENCY [PICTURE.png]] [OPTION=VALUE]    renders view.png

    show=level or show=loss    the sound pressure level, or the receivers' insertion loss
    range=LOW:HIGH             the ends of the colour bar in dB; by default one for all frequencies
    size=WIDTHxHEIGHT          in pixels

For bands, FREQUENCY is a band's centre. Without one, the picture is A-weighted.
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
SERIES: dict[str, str] = {}
MONOPOLES: list[list[float]] = []
WAVES: list[list[float]] = []
UP: list[float] = []
GROUND: list[float] = []
HAS_BANDS = False

ARRAYS = {"level": "spl_db", "loss": "insertion_loss_db"}
BLACK, GREY, RED = [0, 0, 0], [0.8, 0.8, 0.8], [0.85, 0.1, 0.1]


def grid(reader: Any) -> Any:
    return reader.GetClientSideObject().GetOutputDataObject(0)


def frequencies_of(reader: Any) -> Any:
    return numpy.atleast_1d(reader.TimestepValues[:])


def level_range(readers: list[Any], array: str) -> tuple[float, float]:
    """Leaves out the few deep nodes and the peaks at sources, which would take up all colours."""
    ends = []
    for reader in readers:
        frequencies = frequencies_of(reader)
        for frequency in frequencies[:: 1 + len(frequencies) // 12]:
            reader.UpdatePipeline(float(frequency))
            if values := grid(reader).GetPointData().GetArray(array):
                levels = vtk_to_numpy(values)
                levels = levels[numpy.isfinite(levels) & (levels > -200)]
                ends += list(numpy.percentile(levels, [2, 99.5])) if levels.size else []
    low, high = min(ends, default=0), max(ends, default=0)
    if array == ARRAYS["loss"]:
        most = numpy.floor(max(-low, high)) + 1
        return -most, most
    return numpy.floor(max(low, high - 60)), numpy.floor(high) + 1


def show_plain(source: Any, view: Any, colour: list[float]) -> Any:
    display = simple.Show(source, view)
    display.ColorArrayName = ["POINTS", ""]
    display.AmbientColor = display.DiffuseColor = colour
    display.Ambient, display.Diffuse = 0.35, 0.65
    return display


def show(reader: Any, view: Any, array: str, title: str, row: int) -> None:
    display = show_plain(reader, view, GREY)
    if grid(reader).GetPointData().HasArray(array):
        display.AmbientColor = display.DiffuseColor = [1, 1, 1]
        simple.ColorBy(display, ("POINTS", array))
    if grid(reader).GetMaxCellSize() < 3:
        display.PointSize, display.LineWidth, display.RenderPointsAsSpheres = 12, 4, 1
    elif grid(reader).GetPointData().HasArray("blocked"):
        # Shading would falsify a map's colours.
        display.Ambient, display.Diffuse = 1, 0
    if not title:
        return
    # A series that lacks the slider's frequency shows a neighbour, so each names its own.
    label = simple.PythonAnnotation(Input=reader, ArrayAssociation="Field Data")
    label.Expression = (
        "'%s, %s%s' % (" + repr(title) + ", '%g Hz' % frequency_hz[0] if frequency_hz[0]"
        " else 'A-weighted', '' if converged[0] else ', NOT CONVERGED')"
    )
    text = simple.Show(label, view)
    text.WindowLocation, text.Position = "Any Location", [0.01, 0.96 - 0.035 * row]
    text.Color, text.FontSize = BLACK, 18


def add_colour_bar(view: Any, array: str, ends: tuple[float, float], unit: str) -> None:
    is_loss = array == ARRAYS["loss"]
    colours = simple.GetColorTransferFunction(array)
    colours.ApplyPreset("Cool to Warm" if is_loss else "Viridis (matplotlib)", True)
    if is_loss:
        colours.InvertTransferFunction()
    colours.AutomaticRescaleRangeMode = "Never"
    colours.RescaleTransferFunction(*ends)
    bar = simple.GetScalarBar(colours, view)
    bar.Title = f"Insertion loss ({unit})" if is_loss else f"Sound pressure level ({unit})"
    bar.ComponentTitle, bar.RangeLabelFormat = "", "%g"
    bar.TitleColor = bar.LabelColor = BLACK
    bar.TitleFontSize = bar.LabelFontSize = 18
    bar.ScalarBarLength, bar.Visibility = 0.5, 1


def horizontal_axes() -> tuple[Any, Any, Any]:
    up = numpy.array(UP, dtype=float)
    right = numpy.cross([0, 1, 0] if abs(up[1]) < 0.9 else [0, 0, -1], up)
    right /= numpy.linalg.norm(right)
    return right, numpy.cross(up, right), up


def add_surroundings(readers: list[Any], view: Any) -> None:
    """The sources, the ground, and axes in metres."""
    bounds = numpy.array([grid(r).GetBounds() for r in readers if grid(r).GetNumberOfPoints()])
    low, high = bounds[:, ::2].min(axis=0), bounds[:, 1::2].max(axis=0)
    middle, size = (low + high) / 2, float(numpy.linalg.norm(high - low)) or 1.0
    corners = [low, high]
    # A source that is far away would shrink all else, so it gets an arrow like a plane wave.
    directions = [numpy.array(wave) for wave in WAVES]
    for position in map(numpy.array, MONOPOLES):
        distance = numpy.linalg.norm(position - middle)
        if distance > 2 * size:
            directions.append((middle - position) / distance)
        else:
            show_plain(simple.Sphere(Center=list(position), Radius=0.008 * size), view, RED)
            corners.append(position)
    for direction in directions[:: 1 + len(directions) // 40]:
        tip = middle - direction * (numpy.abs(direction) @ (high - low) / 2 + 0.02 * size)
        cone = simple.Cone(Direction=list(direction), Height=0.06 * size, Radius=0.015 * size)
        cone.Center, cone.Resolution = list(tip - 0.03 * size * direction), 24
        shaft = simple.Line(Point1=list(tip - 0.14 * size * direction), Point2=cone.Center)
        show_plain(cone, view, RED)
        show_plain(simple.Tube(Input=shaft, Radius=0.005 * size), view, RED)

    if GROUND:
        right, back, up = horizontal_axes()
        low, high = numpy.min(corners, axis=0), numpy.max(corners, axis=0)
        middle = (low + high) / 2
        middle -= (numpy.dot(middle - GROUND, up) + 1e-3 * size) * up
        right, back = (
            axis * (abs(axis) @ (high - low) / 2 + 0.03 * size) for axis in (right, back)
        )
        plane = simple.Plane(Origin=list(middle - right - back))
        plane.Point1, plane.Point2 = list(middle + right - back), list(middle - right + back)
        show_plain(plane, view, [0.9, 0.88, 0.8])

    axes = view.AxesGrid
    axes.Visibility, axes.GridColor, view.OrientationAxesVisibility = 1, [0.6, 0.6, 0.6], 0
    for name in "XYZ":
        setattr(axes, name + "Title", f"  {name.lower()} (m)  ")
        for kind in ("Title", "Label"):
            setattr(axes, name + kind + "Color", BLACK)
            setattr(axes, name + kind + "FontSize", 16)
    # ParaView scatters the labels of an axis that is too short for them.
    for name, length in zip("XYZ", high - low, strict=True):
        if length < 0.08 * size:
            setattr(axes, name + "AxisUseCustomLabels", 1)
            setattr(axes, name + "Title", "")


def place_camera(view: Any) -> None:
    """Looks obliquely from above, so that no plane of the coordinates is seen edge on."""
    right, back, up = horizontal_axes()
    view.CameraFocalPoint, view.CameraViewUp = [0, 0, 0], list(up)
    view.CameraPosition = list(0.3 * right - back + 1.2 * up)
    view.ResetCamera(True)
    simple.GetActiveCamera().Dolly(0.85)


def read_arguments(words: list[str]) -> dict[str, Any]:
    named = dict(word.split("=", 1) for word in words if "=" in word and word[-4:] != ".png")
    plain = [word for word in words if "=" not in word or word[-4:] == ".png"]
    try:
        options: dict[str, Any] = {"array": ARRAYS[named.pop("show", "level")]}
        options["size"] = [int(n) for n in named.pop("size", "1200x750").split("x")]
        options["range"] = tuple(float(end) for end in named.pop("range", "").split(":") if end)
        if plain and not plain[0].endswith(".png"):
            options["frequency"] = float(plain.pop(0))
        options["picture"] = plain.pop(0) if plain else ""
        if named or plain or len(options["size"]) != 2 or len(options["range"]) not in (0, 2):
            raise ValueError
    except (KeyError, ValueError):
        sys.exit(f"Cannot make sense of '{' '.join(words)}'.\n\n{__doc__}")
    return options


def main() -> None:
    # ParaView's own shell does not say where a script lies.
    directory = Path(globals().get("__file__", DIRECTORY + "/view.py")).resolve().parent
    program = Path(servermanager.vtkProcessModule.GetProcessModule().GetProgramPath())
    has_window = not program.name.startswith(("pvbatch", "pvpython"))
    options = read_arguments([] if has_window else sys.argv[1:])

    is_weighted = HAS_BANDS and "frequency" not in options
    titles = {
        simple.PVDReader(registrationName=title or name, FileName=str(directory / name)): title
        for name, title in SERIES.items()
        if (directory / name).exists() and (not title or name.startswith("rating-") == is_weighted)
    }
    readers = list(titles)
    if not readers:
        raise RuntimeError(f"{directory} holds no surface fields or receivers to show.")
    frequencies = frequencies_of(readers[-1])
    wanted = options.get("frequency", frequencies[len(frequencies) // 2])
    frequency = float(frequencies[numpy.argmin(abs(frequencies - wanted))])
    ends = options["range"] or level_range(readers, options["array"])

    view = simple.GetActiveViewOrCreate("RenderView")
    view.UseColorPaletteForBackground, view.Background = 0, [1, 1, 1]
    if not has_window:
        view.ViewSize = options["size"]
    scene = simple.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    scene.AnimationTime = view.ViewTime = frequency
    for row, reader in enumerate(reversed(readers)):
        reader.UpdatePipeline(frequency)
        show(reader, view, options["array"], titles[reader], row)
    add_colour_bar(view, options["array"], ends, "dB(A)" if is_weighted else "dB")
    add_surroundings(readers, view)
    simple.Render(view)
    place_camera(view)

    if has_window:
        simple.Render(view)
    else:
        picture = options["picture"] or str(directory / "view.png")
        simple.SaveScreenshot(picture, view)
        print(f"Wrote {picture}, " + ("A-weighted." if is_weighted else f"at {frequency:g} Hz."))


main()
