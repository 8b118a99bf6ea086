"""Builds the Windows wheel, installs it in a Windows Python under Wine, and tests it there.

Arguments go to pytest, in place of the usual list of tests. If WINE_MINIZINC names the folder of a Windows
minizinc.exe, the tests that need MiniZinc run too.
"""

import csv
import os
import re
import select
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path

from fzn_multiset.driver.configuration import write_configuration
from fzn_multiset.driver.locations import find_minizinc

CHECKOUT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDER = Path(os.environ.get("WINE_FOLDER", CHECKOUT / "build/wine")).resolve()
PYTHON, PREFIX = FOLDER / "python", FOLDER / "prefix"
VERSION = f"3.{sys.version_info.minor}"
# Code page 1252 has the first accent and lacks the second.
HOME = PREFIX / "drive_c" / "Zoë Łaska"
SCRIPTS = HOME / "venv/Scripts"
MINIZINC = os.environ.get("WINE_MINIZINC")

TESTS = [
    f"tests/{name}"
    for name in (
        "flatzinc",
        "engine",
        "translate",
        "solve",
        "api",
        "driver/test_windows_names.py",
        "install/windows_cases.py",
    )
]
# pip takes markers from the Python that runs it, so it would leave out colorama.
TEST_TOOLS = ["pytest", "pytest-timeout", "pandas", "colorama", "tzdata"]
STEINER_PARAMETERS = ("t", "k", "v", "b", "min_variety")
ROWS_ON_TWO_CORES = 5
# In one process, since each takes seconds to start under Wine.
SOLVE_EACH = """
import sys
from fzn_multiset.api import solve
for path in sys.argv[1:]:
    list(run := solve(path, free_search=True))
    print(run.status, run.best.objective, run.statistics["failures"])
"""


def main() -> None:
    for tool in ("wine", "micromamba"):
        if not shutil.which(tool):
            sys.exit(f"'{tool}' was not found; docs/install.md says what this needs.")
    boot()
    if not (SCRIPTS / "python.exe").exists():
        install_python()
    install(build_wheel())
    test(sys.argv[1:])
    if not sys.argv[1:]:
        compare_steiner_rows()


def install_python() -> None:
    print(f"Installing Python {VERSION} for Windows in {FOLDER}", flush=True)
    (HOME / "temp").mkdir(parents=True, exist_ok=True)
    channel = ("--override-channels", "--channel", "conda-forge", "--platform", "win-64")
    run("micromamba", "create", "--quiet", "--yes", *channel, "--prefix", PYTHON, f"python={VERSION}")
    # pip is unpacked there as if for Linux, and would hide the folder `Lib`.
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)
    wine("winecfg", "-v", "win10")
    for name in ("TEMP", "TMP"):
        wine(
            "reg", "add", "HKCU\\Environment", "/v", name, "/d", on_windows(HOME / "temp"), "/f", shown=False
        )
    wine(PYTHON / "python.exe", "-m", "venv", "venv")


def build_wheel() -> Path:
    """With the compiler that pip would fetch on Windows, in its Linux build, unless CC names another."""
    pip("install", next(each for each in PROJECT["build-system"]["requires"] if "zig" in each).split(";")[0])
    for stale in [
        *CHECKOUT.glob("build/*.win-amd64"),
        *CHECKOUT.glob("build/lib.win-amd64-*"),
        FOLDER / "dist",
    ]:
        shutil.rmtree(stale, ignore_errors=True)
    for_windows = {
        "_PYTHON_HOST_PLATFORM": "win-amd64",
        "SETUPTOOLS_EXT_SUFFIX": f".cp3{sys.version_info.minor}-win_amd64.pyd",
        "FZN_MULTISET_WINDOWS_PYTHON": str(PYTHON),
    }
    command = ("setup.py", "--quiet", "bdist_wheel", "--dist-dir", FOLDER / "dist")
    run(sys.executable, "-W", "ignore", *command, env=os.environ | for_windows, cwd=CHECKOUT)
    (wheel,) = (FOLDER / "dist").iterdir()
    return wheel


def install(wheel: Path) -> None:
    print(f"Installing {wheel}", flush=True)
    wheels = FOLDER / "wheels"
    pip("download", "--platform", "win_amd64", "--only-binary", ":all:", "--dest", wheels, wheel, *TEST_TOOLS)
    offline = (SCRIPTS / "python.exe", "-m", "pip", "--isolated", "install", "--quiet", "--no-index")
    wine(*offline, "--no-deps", "--force-reinstall", on_windows(wheel))
    wine(*offline, "--no-compile", "--find-links", on_windows(wheels), "fzn-multiset", *TEST_TOOLS)


def test(arguments: list[str]) -> None:
    """On a copy of the tests, so that they cannot import the checkout's package."""
    for name in ("tests", "instances", "docs", "mznlib"):
        shutil.rmtree(HOME / name, ignore_errors=True)
        shutil.copytree(CHECKOUT / name, HOME / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(CHECKOUT / "pyproject.toml", HOME)
    wine(SCRIPTS / "python.exe", "tests/install/smoke.py")
    options = ("-q", "-rfEs", "--durations", "10", "--timeout", "150", "-p", "tests.install.on_windows")
    wine(SCRIPTS / "python.exe", "-m", "pytest", *options, *(arguments or TESTS))


def compare_steiner_rows() -> None:
    """The paper's rows take the same search as here, and the hardest have the same optima on two cores."""
    with open(CHECKOUT / "instances/benchmark/steiner_paper.csv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    files = [f"Steiner système {number}.fzn" for number in range(len(rows))]
    data = ["".join(f"{name} = {row[name]}; " for name in STEINER_PARAMETERS) for row in rows]
    with tempfile.TemporaryDirectory() as folder:
        solver = ("--solver", write_configuration(Path(folder)), "--no-chain-compression")
        for file, text in zip(files, data, strict=True):
            model = (CHECKOUT / "instances/extended_steiner.mzn", "-D", text)
            run(find_minizinc(), "-c", *solver, "-O-", "--fzn", HOME / file, *model)
    here = proofs(subprocess.check_output([sys.executable, "-c", SOLVE_EACH, *files], cwd=HOME))
    there = proofs(wine(SCRIPTS / "python.exe", "-c", SOLVE_EACH, *files, shown=False))
    for row, text, ours, theirs in zip(rows, data, here, there, strict=True):
        print(f"{text}optimum and failures: {ours} here, {theirs} under Wine", flush=True)
        if ours != theirs or ours[0] != int(row["optimum"]):
            sys.exit(f"They differ; the optimum is {row['optimum']}.")
    for number in sorted(range(len(rows)), key=lambda each: -here[each][1])[:ROWS_ON_TWO_CORES]:
        flags = ("-s", "-f", "-p", "2", "--param", "patience=0")
        output = wine(SCRIPTS / "fzn-multiset.exe", *flags, files[number], shown=False).decode()
        if not {"==========", f"%%%mzn-stat: objective={here[number][0]}"} <= set(output.splitlines()):
            sys.exit(f"{output}This is no proof of {here[number][0]} for {data[number]}")
        print(f"{data[number]}the same optimum with -p 2", flush=True)


def proofs(output: bytes) -> list[tuple[int, int]]:
    found = re.findall(rb"(?m)^OPTIMAL_SOLUTION (\d+) (\d+)", output)
    if len(found) != len(output.splitlines()):
        sys.exit(f"Not each of these is a proof:\n{output.decode()}")
    return [(int(optimum), int(failures)) for optimum, failures in found]


def boot() -> None:
    """Once, or each command would start Wine's services and then wait for them to end."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    silent = {"env": wine_environment(), "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], **silent)
    run("wine", "wineboot", **silent)


def wine_environment() -> dict[str, str]:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHON"))
    }
    return environment | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        "WINEPATH": ";".join(on_windows(Path(each)) for each in (SCRIPTS, MINIZINC) if each),
        # Wine's own C library lacks functions that numpy calls. Python comes with Microsoft's.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
        "LC_ALL": "C.UTF-8",
    }


def wine(*command: str | Path, shown: bool = True) -> bytes:
    # Under Wine, Python cannot start with a file for its output.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    output = b""
    with subprocess.Popen(["wine", *command], env=wine_environment(), cwd=HOME, **pipes) as process:
        for piece in pieces_until_it_ends(process):
            output += piece
            print(piece.decode("cp1252", "replace") if shown else "", end="", flush=True)
    if process.returncode:
        sys.exit(f"{'' if shown else output.decode('cp1252', 'replace')}This failed under Wine: {command}")
    return output


def pieces_until_it_ends(process: subprocess.Popen[bytes]) -> Iterator[bytes]:
    """Wine can leave the console of a killed process behind, and that keeps the pipe open for ever."""
    while True:
        has_ended = process.poll() is not None
        if select.select([process.stdout], [], [], 0 if has_ended else 1)[0]:
            if not (piece := os.read(process.stdout.fileno(), 65536)):
                return
            yield piece
        elif has_ended:
            return


def on_windows(path: Path) -> str:
    drive = PREFIX / "drive_c"
    named = f"C:/{path.relative_to(drive)}" if path.is_relative_to(drive) else f"Z:{path.resolve()}"
    return named.replace("/", "\\")


def pip(*arguments: str | Path) -> None:
    run(sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def run(*command: str | Path, **options: object) -> None:
    if subprocess.run(command, **options).returncode:
        sys.exit(f"This failed: {' '.join(map(str, command))}")


if __name__ == "__main__":
    try:
        main()
    finally:
        if PREFIX.exists():  # a test that failed may have left a search running
            subprocess.run(["wineserver", "--kill"], env=os.environ | {"WINEPREFIX": str(PREFIX)})
