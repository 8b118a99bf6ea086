"""The `build_ext` command: translates and compiles the modules whose inputs have changed, on all cores."""

import hashlib
import os
import re
import shutil
import sys
import sysconfig
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import Cython
from Cython.Build.Dependencies import create_dependency_tree
from setuptools import Extension
from setuptools.command.build_ext import build_ext

from building.compiler import FULL, MODERATE, PRELUDE, QUICK, BuildError, Compiler, for_posix, for_windows
from building.helpers import Helpers
from building.translation import translate

# Not setuptools' own folder: an editable install makes that a temporary one.
MODULES = Path(f"build/modules.{sysconfig.get_platform()}-{sys.implementation.cache_tag}")
SAMPLE, SAMPLE_IN_C = PRELUDE.with_name("sample.pyx"), MODULES / "sample.c"
# A change to one of these rebuilds everything.
RECIPE = ("prelude.h", "compiler.py", "translation.py", "helpers.py", "sample.pyx")
# These folders' loops work on Python objects for each word of a model, and need Cython's helpers inlined.
LEVELS = {"flatzinc": FULL, "model": MODERATE, "recognition": MODERATE}
# Reading a header ahead pays once so many modules need it.
FEWEST_USERS = 5
# Each takes about 300 MB.
MOST_CORES = 16


def compiled_modules() -> list[Extension]:
    return [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()])
        for path in sorted(Path("fzn_multiset").rglob("*.py"))
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


class Stamp:
    """Says that a file was made from the inputs with this fingerprint."""

    def __init__(self, made: Path, fingerprint: str) -> None:
        self.made, self.fingerprint = made, fingerprint
        self.path = made.with_suffix(".stamp")

    def holds(self) -> bool:
        return self.made.exists() and self.path.exists() and self.path.read_text("ascii") == self.fingerprint

    def clear(self) -> None:
        self.path.unlink(missing_ok=True)

    def write(self) -> None:
        self.path.write_text(self.fingerprint, "ascii")


@dataclass(frozen=True)
class Job:
    name: str
    source: Path
    library: Stamp
    header: Path | None

    def size(self) -> int:
        return self.source.stat().st_size

    def compile(self, compiler: Compiler) -> Path:
        level = LEVELS.get(self.source.parent.name, QUICK)
        path = MODULES / "c" / self.source.with_suffix(".c")
        code = translate(self.name, self.source, path, self.header)
        path.write_text(helpers().removed_from(code, keep_inline=level != QUICK), encoding="utf-8")
        compiler.compile(path, MODULES, level)
        return path.with_suffix(".o")


@cache
def helpers() -> Helpers:
    return Helpers(SAMPLE_IN_C.read_text(encoding="utf-8"))


def compile_helpers(compiler: Compiler, stamp: Stamp) -> None:
    if not stamp.holds():
        source = stamp.made.with_suffix(".c")
        source.write_text(helpers().library_code(), encoding="utf-8")
        compiler.compile(source, MODULES, FULL, "-ffunction-sections", "-fdata-sections")
        stamp.write()


def common_headers(sources: dict[Path, set[Path]], headers: dict[Path, set[Path]]) -> dict[Path, Path]:
    """For each source, the largest header that it shares with enough others. Both come with their inputs."""
    chosen: dict[Path, Path] = {}
    for header in sorted(headers, key=lambda path: (-len(headers[path]), path)):
        users = [
            source
            for source, inputs in sources.items()
            if source not in chosen and headers[header] <= inputs - {source.with_suffix(".pxd")}
        ]
        if len(users) >= FEWEST_USERS:
            chosen |= dict.fromkeys(users, header)
    return chosen


def fingerprint(*contents: bytes) -> str:
    """Of contents, so that a checkout or a copy rebuilds only what differs."""
    return hashlib.sha256(b"".join(contents)).hexdigest()


class BuildExtensions(build_ext):
    def run(self) -> None:
        MODULES.mkdir(parents=True, exist_ok=True)
        try:
            super().run()
        except BuildError as error:
            raise SystemExit(f"error: {error}") from None
        if self.inplace:
            self.remove_leftovers()

    def remove_leftovers(self) -> None:
        """Python would prefer them to a module that is no longer compiled."""
        current = {Path(self.get_ext_fullpath(module.name)).resolve() for module in self.extensions}
        for path in Path("fzn_multiset").resolve().rglob("*" + sysconfig.get_config_var("EXT_SUFFIX")):
            if path not in current:
                path.unlink()

    def build_extensions(self) -> None:
        if sysconfig.get_platform().startswith("win"):
            compiler = for_windows()
        else:
            compiler = for_posix(self.compiler.compiler_so, self.compiler.linker_so)
        settings = repr((Cython.__version__, sys.version, vars(compiler), LEVELS))
        recipe = fingerprint(settings.encode(), *(PRELUDE.with_name(name).read_bytes() for name in RECIPE))
        jobs = self.plan(recipe)
        if due := [job for job in jobs if not job.library.holds()]:
            self.run_jobs(due, compiler, Stamp(MODULES / "helpers.o", recipe))
        for job in jobs:
            target = Path(self.get_ext_fullpath(job.name))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(job.library.made, target)

    def plan(self, recipe: str) -> list[Job]:
        tree = create_dependency_tree(quiet=True)

        def inputs(source: str | Path) -> set[Path]:
            return {Path(os.path.normpath(path)) for path in tree.all_dependencies(str(source))}

        needs = {Path(module.sources[0]): inputs(module.sources[0]) for module in self.extensions}
        headers = common_headers(needs, {path: inputs(path) for path in Path("fzn_multiset").rglob("*.pxd")})
        jobs = []
        for module, (source, needed) in zip(self.extensions, needs.items(), strict=True):
            contents = sorted(path.read_bytes() for path in needed)
            library = Stamp(MODULES / f"{module.name}.library", fingerprint(recipe.encode(), *contents))
            jobs.append(Job(module.name, source, library, headers.get(source)))
        return jobs

    def run_jobs(self, jobs: list[Job], compiler: Compiler, shared: Stamp) -> None:
        compiler.check(MODULES)
        print(f"Compiling {len(jobs)} of {len(self.extensions)} modules with {compiler.version}", flush=True)
        if not shared.holds():
            shared.clear()
            compiler.prepare_prelude(MODULES)
            SAMPLE_IN_C.write_text(translate("sample", SAMPLE, SAMPLE_IN_C), encoding="utf-8")
        pool = ProcessPoolExecutor(min(len(jobs), int(self.parallel or os.cpu_count() or 1), MOST_CORES))
        try:
            # The largest first, so that the cores finish together.
            first = pool.submit(compile_helpers, compiler, shared)
            jobs.sort(key=Job.size, reverse=True)
            futures = {pool.submit(job.compile, compiler): job for job in jobs}
            first.result()
            for count, future in enumerate(as_completed(futures), 1):
                job = futures[future]
                job.library.clear()
                compiler.link([future.result(), shared.made], job.library.made)
                job.library.write()
                print(f"[{count}/{len(jobs)}] {job.name}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
