"""Turns one module into C: Cython's translation, then some edits of what it wrote."""

import gc
import multiprocessing
import re
import sys
from functools import cache
from pathlib import Path

from Cython.Compiler import Code, Errors, Main, Options

from building.compiler import BuildError

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "infer_types": True,
    "binding": False,
    "auto_pickle": False,
}
WIDER = {
    "(long)": "(long long)",
    "__Pyx_PyLong_From_long(": "PyLong_FromLongLong(",
    "__Pyx_PyLong_As_long(": "PyLong_AsLongLong(",
    "__Pyx_long_cast(": "(long long)(",
    " = labs(": " = llabs(",
}


def translate(name: str, source: Path, target: Path, header: Path | None = None) -> str:
    """`header` is a .pxd file that this module and many others need, and that is then read only once."""
    # A negative index into a list, for one, only draws a warning and then crashes.
    Options.warning_errors = True
    # Left to itself, the collector takes a third of the time, in walking Cython's caches.
    gc.disable()
    target.parent.mkdir(parents=True, exist_ok=True)
    options = _options(output_file=str(target))

    def count_errors(context: Main.Context) -> int:
        return int(Main.run_pipeline(str(source), options, name, context).num_errors)

    # A translation spoils its context, so a copy of the process does it. The first fills Cython's caches.
    if header and sys.platform == "linux" and gc.get_freeze_count():
        child = multiprocessing.get_context("fork").Process(
            target=lambda context: sys.exit(count_errors(context) > 0), args=[_context_with(header)]
        )
        child.start()
        child.join()
        has_failed = bool(child.exitcode)
    else:
        has_failed = count_errors(Main.Context.from_options(options)) > 0
        gc.collect()
        gc.freeze()
    if has_failed:
        raise BuildError(f"Cython could not translate {source}; its message is above.")
    return shrink_cold_code(mark_hot_functions(widen_longs(target.read_text(encoding="utf-8"))))


def _options(**more: str) -> Options.CompilationOptions:
    return Options.CompilationOptions(
        Options.default_options, compiler_directives=DIRECTIVES, include_path=["."], **more
    )


@cache
def _context_with(header: Path) -> Main.Context:
    options = _options()
    context = Main.Context.from_options(options)
    context.setup_errors(options, Main.CompilationResult())
    context.find_module(".".join(header.with_suffix("").parts))
    if Errors.get_errors_count():
        raise BuildError(f"Cython could not read {header}; its message is above.")
    return context


def read_helpers(file: str) -> list[str]:
    """With strings of their own, helpers read the same in every module, and cost nothing at its import."""
    return [
        line.replace("PYIDENT(", "INTERNED(").replace("PYUNICODE(", "INTERNED(")
        for line in Code.read_utilities_from_utility_dir(file)
    ]


# At import, since Cython keeps what it has read, and reads some when it looks for dependencies.
Code.read_utilities_hook = read_helpers


def mark_hot_functions(code: str) -> str:
    """Marks the functions that make at most one Python object in two lines of source.

    The others are most of the C, and spend their time inside Python however well they are optimised.
    """

    def marked(function: re.Match[str]) -> str:
        objects = function[0].count("__Pyx_GOTREF(")
        lines = len(set(re.findall(r'/\* ".+":\d+', function[0])))
        return f"HOT {function[0]}" if 2 * objects <= lines else function[0]

    # Each argument from Python passes through this one.
    code = code.replace("CYTHON_INLINE PyObject *__Pyx_NewRef(", "ALWAYS_INLINE PyObject *__Pyx_NewRef(")
    return re.sub(r"(?m)^static [^(\n]* \**__pyx_p?f_.*\{\n(?:(?!\}\n).*\n)*", marked, code)


def shrink_cold_code(code: str) -> str:
    """After an error and at import, a call releases an object. Inlined, that is much of what GCC works on."""

    def with_calls(text: str) -> str:
        return re.sub(r"(?:__Pyx|Py)_X?DECREF\(", "Py_DecRef((PyObject*)", text)

    start, end = (code.index(f"#### Code section: {name} ") for name in ("init_module", "utility_code_def"))
    after_error = r"_error:;\n(?:.*(?:XDECREF|for \(Py_ssize_t __pyx_temp|__pyx_r = ).*\n|  \}\n)+"
    functions = re.sub(after_error, lambda lines: with_calls(lines[0]), code[:start])
    return functions + with_calls(code[start:end]) + code[end:]


def widen_longs(code: str) -> str:
    """Cython takes `long` for an inferred integer and for `abs` of an i64. On Windows it has 32 bits."""
    before, own, after = around_own_code(code)
    for narrow, wide in WIDER.items():
        own = own.replace(narrow, wide)
    code = re.sub(r" long (?<!long long )(?=__pyx_\w*[tv]_)", " long long ", before + own) + after
    code = re.sub(r"-(?<=[ (]-)(\d+)L\b", r"-\1LL", code)
    arithmetic = r"(?m)^static .* long __Pyx_(?:pow|div|mod)_long\(.*\)(?: \{\n(?:(?!\}\n).*\n)*)?"
    return re.sub(arithmetic, lambda helper: re.sub(r"\blong\b", "long long", helper[0]), code)


def around_own_code(code: str) -> tuple[str, str, str]:
    """The declarations, the module's own functions, and Cython's helpers."""
    start = code.index("#### Code section: module_code")
    end = code.index("#### Code section: utility_code_def")
    return code[:start], code[start:end], code[end:]
