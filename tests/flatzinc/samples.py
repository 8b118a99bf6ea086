from pathlib import Path

import pytest

from fzn_multiset.errors import InputError
from fzn_multiset.flatzinc.reader import read_text

TEXT = Path(__file__).with_name("sample.fzn").read_text(encoding="utf-8")
JSON = Path(__file__).with_name("sample.json").read_text(encoding="utf-8")


def content(model):
    """What a model says, without the places, which differ between ways of writing it."""
    return (
        [
            (v.index, v.name, v.kind, v.domain, repr(v.value), v.introduced, v.defined)
            for v in model.variables
        ],
        [(repr(c), sorted(map(repr, c.annotations))) for c in model.constraints],
        [(output.name, repr(output.value)) for output in model.outputs],
        repr((model.goal, model.objective, model.annotations)),
    )


def fault(text):
    with pytest.raises(InputError) as caught:
        read_text(text, "f")
    return str(caught.value)
