"""Installs Bragg, moves the prefix, and builds and runs the tutorials and the example plugin.

It does so for those of the first release, and for today's.
"""

import csv
import filecmp
import json
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(os.environ["BRAGG_SOURCE_DIR"])
BRAGG_BUILD = Path(os.environ["BRAGG_PROGRAM"]).parent
FLAVOUR = os.environ["BRAGG_FLAVOUR"]
OTHER_FLAVOUR = os.environ["BRAGG_OTHER_FLAVOUR"]
CMAKE = os.environ["CMAKE_COMMAND"]

# The same path in every run lets a compiler cache work.
WORK = BRAGG_BUILD / "package-test"
PREFIX = WORK / "moved prefix"
BUILD = WORK / "build"
RELEASED_BUILD = WORK / "released-build"
PROGRAM = PREFIX / "bin/bragg"


def run(*command, status=0, **environment):
    result = subprocess.run(
        command,
        cwd=WORK,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if result.returncode != status:
        raise AssertionError(f"{command} ended with {result.returncode}:\n{result.stdout}")
    return result.stdout


def pressures(table, columns="p"):
    rows = csv.DictReader(line for line in table.read_text().splitlines() if line[0] != "#")
    return [complex(float(row[f"{columns}_re"]), float(row[f"{columns}_im"])) for row in rows]


def flavours_loaded(program):
    names = re.findall(r"^\s*lib(bragg|deal.ii)(\.g)?\.so", run("ldd", program), re.M | re.I)
    return sorted("DEBUG" if suffix else "RELEASE" for _, suffix in names)


def copy_if_changed(source, destination):
    if not (Path(destination).exists() and filecmp.cmp(source, destination, shallow=False)):
        shutil.copy(source, destination)


def build_examples(origin, other_flavour):
    """Lays them over the ones before, so that only the files that differ are compiled."""
    for tree, name in (
        (SOURCE, "tests/package"),
        (origin, "doc/examples"),
        (origin, "plugin/example"),
    ):
        shutil.copytree(
            tree / name, WORK / "source" / name, copy_function=copy_if_changed, dirs_exist_ok=True
        )
    run(
        *(CMAKE, "-S", WORK / "source/tests/package", "-B", BUILD),
        f"-DCMAKE_PREFIX_PATH={PREFIX}",
        f"-DCMAKE_BUILD_TYPE={FLAVOUR.title()}",
        f"-DOTHER_FLAVOUR={other_flavour}",
    )
    run(CMAKE, "--build", BUILD, "--parallel", str(min(4, len(os.sched_getaffinity(0)))))


def setUpModule():
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir()
    run(CMAKE, "--install", BRAGG_BUILD, "--prefix", WORK / "prefix", DESTDIR="")
    (WORK / "prefix").rename(PREFIX)
    build_examples(SOURCE / "tests/released", "")
    shutil.copytree(BUILD, RELEASED_BUILD)
    build_examples(SOURCE, OTHER_FLAVOUR)


class ReleasedExamples(unittest.TestCase):
    build = RELEASED_BUILD

    def check_array_tutorial(self, program, flavour):
        self.assertEqual(flavours_loaded(program), [flavour, flavour])
        libraries = re.findall(r"lib(openblas|gslcblas|blas)\.so", run("ldd", program))
        self.assertEqual(libraries[0], "openblas")
        picture = WORK / "central-sphere.vtu"
        picture.unlink(missing_ok=True)
        real, imaginary = re.search(r": \((.*),(.*)\)", run(program)).groups()
        series = pressures(SOURCE / "tests/cases/array.csv")[1]
        self.assertLess(abs(complex(float(real), float(imaginary)) / series - 1), 1e-3)
        self.assertIn("pressure_re", picture.read_text())

    def test_array_tutorial(self):
        self.check_array_tutorial(self.build / "tutorials/array", FLAVOUR)

    def test_coupling_tutorial(self):
        errors = re.findall(r"error .*: (.*)", run(self.build / "tutorials/coupling"))
        self.assertEqual(len(errors), 2)
        for error in errors:
            self.assertLess(float(error), 2e-3)

    def test_example_plugin_equals_built_in_models(self):
        # A round spheroid is a sphere, a membrane at resonance is its resistance alone, and a
        # standing wave is two plane waves.
        run(
            *(PROGRAM, self.build / "plugin/example.prm", "--output", "plugin"),
            *("--set", "Part body/Height=0.2", "--set", "Frequencies=300"),
        )
        run(PROGRAM, SOURCE / "tests/package/built-in.prm", "--output", "built-in")
        found = pressures(WORK / "plugin/receivers.csv")
        for a, b in zip(found, pressures(WORK / "built-in/receivers.csv"), strict=True):
            self.assertLess(abs(a - b), 1e-4)
        self.assertGreater(
            abs(found[0] - pressures(WORK / "plugin/receivers.csv", "p_inc")[0]), 1e-2
        )


class Package(ReleasedExamples):
    """The same of today's examples, and more."""

    build = BUILD

    def test_crystal_tutorial_gives_what_the_manual_says(self):
        found = re.findall(r"([0-9.]+) Pa", run(BUILD / "tutorials/crystal"))
        manual = re.findall(r"([0-9.]+) Pa ", (SOURCE / "doc/examples/README.md").read_text())
        self.assertEqual(len(found), 8)
        for a, b in zip(found, manual, strict=True):
            self.assertAlmostEqual(float(a) / float(b), 1, delta=0.02)

    @unittest.skipUnless(OTHER_FLAVOUR, "only one flavour is built")
    def test_array_tutorial_in_the_other_flavour(self):
        self.check_array_tutorial(BUILD / "other_flavour", OTHER_FLAVOUR)

    @unittest.skipUnless(OTHER_FLAVOUR, "only one flavour is built")
    def test_two_flavours_are_refused(self):
        name = "libbragg.g.so" if OTHER_FLAVOUR == "DEBUG" else "libbragg.so"
        output = run(
            PROGRAM,
            "--version",
            status=1,
            LD_PRELOAD=name,
            LD_LIBRARY_PATH=str(next(PREFIX.rglob(name)).parent),
        )
        self.assertIn("both the debug and the release library", output)

    def test_nothing_refers_to_the_build_or_to_internal_headers(self):
        self.assertIn(str(PREFIX), run("ldd", PROGRAM))
        for file in PREFIX.rglob("*.cmake"):
            self.assertNotRegex(file.read_text(), rf"(?<![\w}}]){re.escape(str(SOURCE))}")
        for header in (PREFIX / "include").rglob("*.h"):
            for name in re.findall(r"#include <(bragg/.*)>", header.read_text()):
                self.assertTrue((PREFIX / "include" / name).exists(), f"{header} needs {name}")
        directories = [path.name for path in (PREFIX / "include/bragg").iterdir() if path.is_dir()]
        self.assertEqual(directories, ["plugins"])

    @unittest.skipUnless(OTHER_FLAVOUR, "only one flavour is built")
    def test_installing_after_building_only_the_program(self):
        name = "libbragg.g.so*" if OTHER_FLAVOUR == "DEBUG" else "libbragg.so*"
        hidden = [file.rename(WORK / file.name) for file in list(BRAGG_BUILD.glob(name))]
        self.assertTrue(hidden)
        prefix = WORK / "program only"
        try:
            run(CMAKE, "--install", BRAGG_BUILD, "--prefix", prefix, DESTDIR="")
        finally:
            for file in hidden:
                file.rename(BRAGG_BUILD / file.name)
        self.assertIn("Bragg", run(prefix / "bin/bragg", "--version"))

        configure = (CMAKE, "-S", SOURCE / "doc/examples", "-B", "host", f"-DBragg_ROOT={prefix}")
        run(*configure, f"-DCMAKE_BUILD_TYPE={FLAVOUR.title()}")
        refusal = run(*configure, f"-DCMAKE_BUILD_TYPE={OTHER_FLAVOUR.title()}", status=1)
        self.assertIn("Build all of Bragg", " ".join(refusal.split()))

    def test_the_manuals_subproject_needs_no_build_type(self):
        """It is only configured: building it would compile all of Bragg again."""
        host = WORK / "subproject"
        host.mkdir()
        snippets = re.findall(r"```cmake\n(.*?)```", (SOURCE / "doc/building.md").read_text(), re.S)
        (snippet,) = (text for text in snippets if "FetchContent" in text)
        (host / "CMakeLists.txt").write_text(snippet)
        shutil.copy(SOURCE / "doc/examples/array.cc", host / "host.cc")
        run(
            *(CMAKE, "-S", host, "-B", host / "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"),
            f"-DFETCHCONTENT_SOURCE_DIR_BRAGG={SOURCE}",
            CMAKE_BUILD_TYPE="",
        )
        entries = json.loads((host / "build/compile_commands.json").read_text())
        (command,) = (entry["command"] for entry in entries if entry["file"].endswith("/host.cc"))
        self.assertIn(str(SOURCE / "include"), command)
        self.assertNotIn("-DDEBUG", command.split())


if __name__ == "__main__":
    unittest.main()
