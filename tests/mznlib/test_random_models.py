"""Random models through the real driver give exactly the solutions of direct enumeration."""

import re
from itertools import product

import pytest

from fzn_multiset.driver.locations import portable_folder
from tests.mznlib.random_models import RandomModel

SETTINGS = list(product(["bounds", "cardinality", "variety", "full"], ["on", "off"]))
NATIVE_SEEDS = range(80)
PORTABLE_SEEDS = range(100, 140)
# What MiniZinc says of any partial function that is undefined on fixed arguments.
UNDEFINED = re.compile(r"Warning: undefined result becomes false in Boolean context\n(?:(?!Warning).*\n)*")


def check(run, model_file, seed, *flags):
    model = RandomModel(seed)
    expected = model.solutions()
    done = run("-a", "--non-unique", *flags, model_file(model.text))
    assert model.read(done.stdout) == expected, model.text
    if expected:
        assert "==========" in done.stdout
        is_partial = re.search(r"mset_(min|max|row)\(", model.text)
        assert (UNDEFINED.sub("", done.stderr) if is_partial else done.stderr) == ""
    else:
        assert "=====UNSATISFIABLE=====" in done.stdout


@pytest.mark.parametrize("seed", NATIVE_SEEDS)
def test_native(minizinc, model_file, seed):
    reasoning, learning = SETTINGS[seed % len(SETTINGS)]
    check(minizinc, model_file, seed, "--reasoning", reasoning, "--learning", learning, "--verify")


@pytest.mark.parametrize("seed", PORTABLE_SEEDS)
def test_portable(gecode, model_file, seed):
    check(gecode, model_file, seed)


@pytest.mark.parametrize("seeds", [NATIVE_SEEDS, PORTABLE_SEEDS])
def test_the_seeds_use_every_public_name(seeds):
    library = "".join(path.read_text() for path in portable_folder().rglob("*.mzn"))
    public = set(re.findall(r"\b(mset_(?!internal_)\w+|cardinality|variety|occurrences)\(", library))
    used = set(re.findall(r"(\w+)\(", "".join(RandomModel(seed).text for seed in seeds)))
    assert len(public) > 25
    assert public <= used
