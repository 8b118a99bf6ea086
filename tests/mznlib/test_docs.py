"""The examples in the tutorial and the reference give what those pages say."""

import re
from pathlib import Path

import pytest

from fzn_multiset.driver.locations import portable_folder

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "reference.md").read_text(encoding="utf-8")

# A whole model, and the text block that follows it.
EXAMPLE = re.compile(r'```minizinc\n(include "multiset.mzn";.*?)```.*?```text\n(.*?)```', re.DOTALL)
EXAMPLES = [
    pytest.param(*found, id=f"{page}-{number}")
    for page in ("tutorial", "reference")
    for number, found in enumerate(EXAMPLE.findall((DOCS / f"{page}.md").read_text(encoding="utf-8")), 1)
]


def test_the_examples_are_found():
    assert len(EXAMPLES) >= 4


@pytest.mark.parametrize(("model", "output"), EXAMPLES)
def test_example(each_solver, model_file, model, output):
    done = each_solver(model_file(model))
    assert (done.stdout, done.stderr) == (output, "")


def test_values_in_the_reference_tables(each_solver, model_file):
    declarations = re.search(r"```minizinc\n(enum Fruit.*?)```", REFERENCE, re.DOTALL)[1]
    examples = re.findall(r"\| `([^`]+)` is `([^`]+)` \|", REFERENCE)
    shown = [f'{"show_mset" if "{{" in value else "show"}({call}), "\\n"' for call, value in examples]
    done = each_solver(model_file(f"{declarations} output [{', '.join(shown)}];"))
    assert len(examples) > 20
    assert done.stdout.splitlines() == [value for _, value in examples] + ["----------"]


def test_the_reference_has_every_public_name():
    library = "".join(path.read_text() for path in portable_folder().rglob("*.mzn"))
    name = r"\bmset_(?!internal_)\w+"
    assert set(re.findall(name, library)) == set(re.findall(name, REFERENCE))
