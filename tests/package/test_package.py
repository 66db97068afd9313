"""Installs Bragg, moves the prefix, and builds and runs the tutorials and the example plugin."""

import csv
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


def setUpModule():
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir()
    run(CMAKE, "--install", BRAGG_BUILD, "--prefix", WORK / "prefix", DESTDIR="")
    (WORK / "prefix").rename(PREFIX)
    run(
        *(CMAKE, "-S", SOURCE / "tests/package", "-B", BUILD),
        f"-DCMAKE_PREFIX_PATH={PREFIX}",
        f"-DCMAKE_BUILD_TYPE={FLAVOUR.title()}",
        f"-DOTHER_FLAVOUR={OTHER_FLAVOUR}",
    )
    run(CMAKE, "--build", BUILD, "--parallel", str(min(4, len(os.sched_getaffinity(0)))))


class Package(unittest.TestCase):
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
        self.check_array_tutorial(BUILD / "tutorials/array", FLAVOUR)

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

    def test_coupling_tutorial(self):
        errors = re.findall(r"error .*: (.*)", run(BUILD / "tutorials/coupling"))
        self.assertEqual(len(errors), 2)
        for error in errors:
            self.assertLess(float(error), 2e-3)

    def test_example_plugin_equals_built_in_models(self):
        # A round spheroid is a sphere, a membrane at resonance is its resistance alone, and a
        # standing wave is two plane waves.
        run(
            *(PROGRAM, BUILD / "plugin/example.prm", "--output", "plugin"),
            *("--set", "Part body/Height=0.2", "--set", "Frequencies=300"),
        )
        run(PROGRAM, SOURCE / "tests/package/built-in.prm", "--output", "built-in")
        found = pressures(WORK / "plugin/receivers.csv")
        for a, b in zip(found, pressures(WORK / "built-in/receivers.csv"), strict=True):
            self.assertLess(abs(a - b), 1e-4)
        self.assertGreater(
            abs(found[0] - pressures(WORK / "plugin/receivers.csv", "p_inc")[0]), 1e-2
        )

    def test_nothing_refers_to_the_build_or_to_internal_headers(self):
        self.assertIn(str(PREFIX), run("ldd", PROGRAM))
        for file in PREFIX.rglob("*.cmake"):
            self.assertNotIn(str(SOURCE), file.read_text())
        for header in (PREFIX / "include").rglob("*.h"):
            for name in re.findall(r"#include <(bragg/.*)>", header.read_text()):
                self.assertTrue((PREFIX / "include" / name).exists(), f"{header} needs {name}")
        directories = [path.name for path in (PREFIX / "include/bragg").iterdir() if path.is_dir()]
        self.assertEqual(directories, ["plugins"])


if __name__ == "__main__":
    unittest.main()
