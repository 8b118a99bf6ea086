"""Writes the stubs through which mypy reads `cython.cimports.fzn_multiset`, from the .pxd files."""

import re
import shutil
from pathlib import Path

TARGET = Path("typings/cython/cimports")
PLAIN_TYPES = {
    "bint": "bool",
    "double": "float",
    "const void*": "Any",
    "void": "None",
    "void*": "Any",
    "size_t": "int",
    "unsigned char": "int",
    "tuple": "tuple[int, int]",
}
DECLARATION = r"([\w ]+?\*?) (\w+)"


def python_type(c_type: str) -> str:
    if c_type.endswith("*") and c_type not in PLAIN_TYPES:
        return f"cython.pointer[{python_type(c_type[:-1])}]"
    return PLAIN_TYPES.get(c_type, c_type)


def typed(c_type: str, name: str) -> str:
    return f"{name}: {python_type(c_type.strip())}"


def header_stub(text: str) -> list[str]:
    text = re.sub(r" *#.*", "", text)
    lines = ["from dataclasses import dataclass", "from typing import Any", "import cython"]
    for module, names in re.findall(r"^from (fzn_multiset\S+) cimport (\([^)]*\)|.*)", text, re.MULTILINE):
        lines += [f"from cython.cimports.{module} import {n} as {n}" for n in re.findall(r"\w+", names)]
    lines += [f"{name} = int" for name in re.findall(r'ctypedef [\w ]+ (\w+) "', text)]
    lines += [
        f"{name}: int" for name in re.findall(r'^    (?:const \w+ )?([A-Z_]+) [="]', text, re.MULTILINE)
    ]
    for name, body in re.findall(r"^cdef struct (\w+):\n((?:    .*\n)+)", text, re.MULTILINE):
        fields = [f"    {typed(*field)}" for field in re.findall(DECLARATION + r"\n", body)]
        lines += ["@dataclass", f"class {name}:", *fields]
    for result, name, parameters in re.findall(rf"^cdef inline {DECLARATION}\((.*)\)", text, re.MULTILINE):
        listed = ", ".join(typed(*each) for each in re.findall(DECLARATION + r"(?:,|$)", parameters))
        lines.append(f"def {name}({listed}) -> {python_type(result)}: ...")
    return lines


def main() -> None:
    shutil.rmtree(TARGET / "fzn_multiset", ignore_errors=True)
    for header in Path("fzn_multiset").rglob("*.pxd"):
        module = header.with_suffix("")
        if module.with_suffix(".py").exists():
            lines = [f"from {'.'.join(module.parts)} import *"]
        else:
            lines = header_stub(header.read_text(encoding="utf-8"))
        (TARGET / module.parent).mkdir(parents=True, exist_ok=True)
        for package in module.parents[:-1]:
            (TARGET / package / "__init__.pyi").touch()
        (TARGET / module).with_suffix(".pyi").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
