"""Compiles Cython's helper functions once, where each module would bring some ninety of its own.

`sample.pyx` makes Cython write the common ones. They become one object file, which every module links.
A helper that the sample lacks stays in the module that needs it.
"""

import re
from collections import defaultdict

HEAD = r"static (?:CYTHON_INLINE )?((?:[\w *]+?[ *]|[\w *]+\n)(__[Pp]yx_\w+) ?\([^;{}#]*\))"
DECLARATION = re.compile(HEAD + r"(?=\s*[;{#])")
DEFINITION = re.compile(r"\n" + HEAD + r"\s*\{\n(?:(?!\}\n).*\n)*+\}(?=\n)")
# What helpers read of their module: its dictionary, the empty tuple, the type of generators and the like.
STATE = re.compile(r"(?:__pyx_mstate_global|__pyx_mstate|mstate)->(__pyx_\w+)")
# Not declared inline, and worth it.
SMALL = {"__Pyx_PyDict_GetItemDefault"}
# It reads the same everywhere, but takes bit fields whose widths differ.
OF_EACH_MODULE = "__Pyx_PyCode_New"


def section(code: str, name: str) -> int:
    return code.index(f"/* #### Code section: {name} ")


class Helpers:
    def __init__(self, sample: str) -> None:
        helpers = sample[section(sample, "utility_code_def") :]
        self.sample = sample[: section(sample, "module_code")] + DEFINITION.sub(
            lambda function: "" if function[2] == OF_EACH_MODULE else function[0], helpers
        )
        self.definitions = definitions(self.sample)
        self.state = sorted({*STATE.findall("".join(map("".join, self.definitions.values())))})

    def library_code(self) -> str:
        return self._with_shared_state(_made_external(self.sample, set(self.definitions)), "")

    def removed_from(self, code: str, *, keep_inline: bool) -> str:
        shared = {
            name
            for name, texts in definitions(code).items()
            if texts == self.definitions.get(name)
            and not (keep_inline and (texts[0].startswith("\nstatic CYTHON_INLINE") or name in SMALL))
        }
        start = section(code, "utility_code_def")
        declared = DEFINITION.sub(lambda f: f"\nstatic {f[1]};" if f[2] in shared else f[0], code[start:])
        return self._with_shared_state(_made_external(code[:start] + declared, shared), "extern")

    def _with_shared_state(self, code: str, storage: str) -> str:
        """The fields that helpers read leave the module's struct for variables, which the library defines."""
        end = section(code, "constant_name_defines")
        struct = code[section(code, "module_state") : end]
        variables = "".join(
            f"{storage} HIDDEN __typeof__(__pyx_mstate_global_static.{name}) shared{name};\n"
            for name in self.state
            if f"{name};" in struct
        )
        code = code[:end] + variables + code[end:]
        return STATE.sub(lambda field: f"shared{field[1]}" if field[1] in self.state else field[0], code)


def definitions(code: str) -> dict[str, list[str]]:
    """Each helper's text, once for each branch of an `#if`; none of a helper that a branch cuts through."""
    found = defaultdict(list)
    for function in DEFINITION.finditer(code, section(code, "utility_code_def")):
        found[function[2]].append(function[0])
    return {name: texts for name, texts in found.items() if all(map(_is_whole, texts))}


def _is_whole(text: str) -> bool:
    depth = 0
    for directive in re.findall(r"\n *# *(if|el|endif)", text):
        if depth == 0 and directive != "if":
            return False
        depth += {"if": 1, "el": 0, "endif": -1}[directive]
    return depth == 0


def _made_external(code: str, names: set[str]) -> str:
    return DECLARATION.sub(lambda head: f"HIDDEN {head[1]}" if head[2] in names else head[0], code)
