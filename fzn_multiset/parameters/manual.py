"""The manual's tables of parameters and of subsolvers, in Markdown. Run it as a module to print them."""

from fzn_multiset.parameters.registry import SUBSOLVERS
from fzn_multiset.parameters.table import TABLE


def parameters_table() -> str:
    lines = ["| Parameter | Flag | Values | Default | Meaning |", "|---|---|---|---|---|"]
    for name, each in TABLE.items():
        if name not in [subsolver.name for subsolver in SUBSOLVERS]:
            values = "" if each.is_bare else each.kind.shown.replace("|", ", ")
            flag = f"`{each.flags[0]}`" if each.flags else ""
            lines.append(f"| `{name}` | {flag} | {values} | {each.default_text()} | {each.sentence} |")
    return "\n".join(lines) + "\n"


def subsolvers_table() -> str:
    lines = ["| Subsolver | Flag | What it does |", "|---|---|---|"]
    for each in SUBSOLVERS:
        flags = ", ".join([f"`{flag}`" for flag in TABLE[each.name].flags])
        lines.append(f"| `{each.name}` | {flags} | {each.sentence} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(parameters_table(), subsolvers_table(), sep="\n", end="")
