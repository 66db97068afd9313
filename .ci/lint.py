"""Runs clang-format, clang-tidy, ruff and mypy. Start it as .ci/lint, which installs them.

A file that passed clang-tidy is not checked again until it, a header that it includes, the
flags or the tools change. The record lives in ~/.cache/bragg, and all clones share it.
"""

import fcntl
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "bragg"
INCLUDE_DIRECTORIES = ["include", "tests", ".", "build/embedded"]
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+)[>"]', re.MULTILINE)

# Debian 12 has no ruff. Fixed versions keep a new release from failing old code.
PYTHON_TOOLS = ["ruff==0.17.8", "mypy==2.5.0"]


def output_of(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def succeeds(command: list[str | Path]) -> bool:
    return subprocess.run(command, check=False).returncode == 0


def all_files() -> list[Path]:
    listing = output_of(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    if not listing:
        sys.exit("Outside a git checkout, name the files to check.")
    # The released examples have to stay as they were.
    names = (name for name in listing.split("\0") if not name.startswith("tests/released/"))
    return sorted(Path(name) for name in names if Path(name).is_file())


@functools.cache
def direct_includes(file: Path) -> list[Path]:
    candidates = (
        Path(os.path.normpath(Path(directory) / name))
        for name in INCLUDE.findall(file.read_text(errors="replace"))
        for directory in [str(file.parent), *INCLUDE_DIRECTORIES]
    )
    return [candidate for candidate in candidates if candidate.is_file()]


def with_includes(file: Path) -> set[Path]:
    """The file and those of the project's headers that it includes, however indirectly."""
    found, pending = {file}, [file]
    while pending:
        new = set(direct_includes(pending.pop())) - found
        found |= new
        pending += new
    return found


def compiler_flags() -> list[str]:
    """One set of flags for every file, the examples too, which the build does not list."""
    entry = json.loads(Path("build/compile_commands.json").read_text())[0]
    words = shlex.split(entry["command"])
    flags = [f"-I./{directory}" for directory in INCLUDE_DIRECTORIES]
    flags += [f"-isystem{words[i + 1]}" for i, word in enumerate(words) if word == "-isystem"]
    flags += [word for word in words if word.startswith("-DBRAGG_")]
    # Skipping the templates that nobody instantiates halves the time.
    flags += ["-fdelayed-template-parsing"]
    return [*flags, "-DNDEBUG", "-std=c++17", "-fopenmp", "-Wall", "-Wextra"]


def tidy_one(source: Path, flags: list[str], setting: str) -> bool:
    digest = hashlib.sha256(setting.encode())
    for file in sorted(with_includes(source)):
        digest.update(f"\0{file}\0".encode() + file.read_bytes())
    record = CACHE / "clang-tidy" / digest.hexdigest()
    if record.exists():
        return True

    command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", str(source), "--", *flags]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(f"clang-tidy {source}: failed\n{result.stdout}{result.stderr}", flush=True)
        return False
    print(f"clang-tidy {source}", flush=True)
    record.parent.mkdir(parents=True, exist_ok=True)
    record.touch()
    return True


def tidy(files: list[Path]) -> bool:
    """Headers are checked through the sources that include them, or else by themselves."""
    sources = [file for file in files if file.suffix == ".cc"]
    covered = set().union(*(with_includes(source) for source in sources))
    flags = compiler_flags()
    setting = "\n".join(
        [
            output_of(["clang-tidy", "--version"]).split("Host CPU")[0],
            output_of(["dpkg-query", "-W", "libdeal.ii-dev", "g++"]),
            Path(".clang-tidy").read_text(),
            *flags,
        ]
    )

    def check(file: Path) -> bool:
        as_header = [] if file.suffix == ".cc" else ["-xc++", "-Wno-unused"]
        return tidy_one(file, flags + as_header, setting)

    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))
    with ThreadPoolExecutor(jobs) as pool:
        results = list(pool.map(check, sources + [file for file in files if file not in covered]))
    return all(results)


def python_tools() -> Path:
    """The directory of ruff and mypy, which are installed on first use."""
    environment = CACHE / "-".join(PYTHON_TOOLS).replace("==", "-")
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (environment / "complete").exists():
            print(f"Installing {' and '.join(PYTHON_TOOLS)} into {environment}", flush=True)
            subprocess.run([sys.executable, "-m", "venv", environment], check=True)
            subprocess.run([environment / "bin/pip", "install", "-q", *PYTHON_TOOLS], check=True)
            (environment / "complete").touch()
    return environment / "bin"


def check_python(files: list[Path]) -> bool:
    tools = python_tools()
    results = [
        succeeds([tools / "ruff", "check", "--no-cache", "--quiet", *files]),
        succeeds([tools / "ruff", "format", "--no-cache", "--quiet", "--diff", *files]),
    ]
    typed = [file for file in files if file.parts[0] != "tests" or file.parts[1] == "performance"]
    if typed:
        results.append(succeeds([tools / "mypy", f"--cache-dir={CACHE / 'mypy'}", *typed]))
    return all(results)


def main() -> int:
    files = [Path(os.path.relpath(os.path.realpath(name), ROOT)) for name in sys.argv[1:]]
    os.chdir(ROOT)
    for file in files:
        if not file.is_file():
            sys.exit(f"There is no file {file}.")
    files = files or all_files()
    cpp = [file for file in files if file.suffix in (".cc", ".h")]
    python = [file for file in files if file.suffix == ".py"]

    results = []
    if python:
        results.append(check_python(python))
    if cpp:
        results += [succeeds(["clang-format", "--dry-run", "--Werror", *cpp]), tidy(cpp)]
    verdict = "clean" if all(results) else "FAILED"
    print(f"Lint of {len(cpp)} C++ and {len(python)} Python files: {verdict}")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
