"""Finds a C compiler that can build the modules, and runs it."""

import importlib.util
import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

PRELUDE = Path(__file__).with_name("prelude.h")
# They follow Python's own flags, which ask for -O3, debug information and warnings about generated code.
FLAGS = ["-g0", "-w", "-DNDEBUG", "-fwrapv", "-fvisibility=hidden", "-pipe"]
# Functions of different levels inline each other only if all agree on aliasing.
GCC_FLAGS = ["-fstrict-aliasing", "-fno-plt"]
# GCC's levels. -Og takes a third of the time of -O2, and the functions marked HOT raise it again.
# Clang has no such mark, and always gets -O2.
QUICK, MODERATE, FULL = "-Og", "-O1", "-O2"


class BuildError(Exception):
    """Its message is all that the user needs to see."""


class Compiler:
    def __init__(self, compiling: list[str], linking: list[str], libraries: list[str]) -> None:
        try:
            self.version = _run(*compiling, "--version").stdout.partition("\n")[0]
        except OSError:
            raise BuildError(
                f"The C compiler '{compiling[0]}' was not found: install GCC or Clang (on Debian and Ubuntu,"
                " 'apt install gcc'; on macOS, 'xcode-select --install'), or name one in the variable CC."
            ) from None
        self.is_gcc = "clang" not in self.version
        self.compiling = [*compiling, *FLAGS, *GCC_FLAGS * self.is_gcc]
        self.linking, self.libraries = linking, libraries

    def check(self, folder: Path) -> None:
        faults = {
            "#include <stdlib.h>\n__int128 number;": (
                f"'{self.compiling[0]}' cannot compile C with 128-bit integers: name a working GCC or Clang"
                " for a 64-bit target in the variable CC."
            ),
            "#include <Python.h>": (
                "Python's C headers were not found: install them (on Debian and Ubuntu, 'apt install"
                " python3-dev'; on Fedora, 'dnf install python3-devel')."
            ),
        }
        probe = folder / "probe.c"
        for code, fault in faults.items():
            probe.write_text(code + "\n", encoding="utf-8")
            if _run(*self.compiling, "-c", probe, "-o", probe.with_suffix(".o")).returncode:
                raise BuildError(fault)

    def prepare_prelude(self, folder: Path) -> None:
        header = folder / PRELUDE.name
        header.write_bytes(PRELUDE.read_bytes())
        precompiled = header.with_suffix(".h.gch")
        precompiled.unlink(missing_ok=True)
        # Clang cannot precompile for two architectures at once, as macOS asks of it. On Windows, GCC may
        # fail to load the result.
        if self.is_gcc and sys.platform != "win32":
            _succeed(*self.compiling, QUICK, header, "-o", precompiled)

    def compile(self, source: Path, folder: Path, level: str, *flags: str) -> None:
        # The precompiled prelude would bring its own level back.
        prelude = folder / PRELUDE.name if level == QUICK else PRELUDE
        command = [*self.compiling, level if self.is_gcc else FULL, *flags, "-include", prelude]
        _succeed(*command, "-c", source, "-o", source.with_suffix(".o"))

    def link(self, objects: list[Path], library: Path) -> None:
        dropping_unused = "-Wl,-dead_strip" if sys.platform == "darwin" else "-Wl,--gc-sections"
        _succeed(*self.linking, dropping_unused, *objects, *self.libraries, "-o", library)


def for_posix(compiling: list[str], linking: list[str]) -> Compiler:
    """From the commands of setuptools, which heed CC, CFLAGS and the like."""
    headers = [f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")]
    return Compiler([*compiling, *headers], linking, [])


def for_windows() -> Compiler:
    """Zig's Clang, or the MinGW compiler that CC names. MSVC has no 128-bit integers."""
    if sysconfig.get_platform() != "win-amd64":
        raise BuildError("On Windows, the solver needs a 64-bit Python for x86-64.")
    # `make wine` compiles on Linux, for the Python in this folder.
    python = Path(os.environ.get("FZN_MULTISET_WINDOWS_PYTHON", sys.base_prefix))
    command = [os.environ["CC"]] if os.environ.get("CC") else _zig()
    return Compiler(
        [*command, "-DMS_WIN64", f"-I{python / 'include'}"],
        [*command, "-O2", "-shared", "-static-libgcc", "-s"],
        [str(python / "libs" / f"python3{sys.version_info.minor}.lib")],
    )


def _zig() -> list[str]:
    package = importlib.util.find_spec("ziglang")
    if package is None or package.origin is None:
        raise BuildError("No C compiler was found: run 'pip install ziglang', or name MinGW's gcc in CC.")
    # Without a target it would use every instruction that this processor has.
    return [str(Path(package.origin).with_name("zig")), "cc", "-target", "x86_64-windows-gnu"]


def _run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )


def _succeed(*command: str | Path) -> None:
    done = _run(*command)
    if done.returncode:
        raise BuildError(f"{done.stdout}This command failed: {shlex.join(done.args)}")
