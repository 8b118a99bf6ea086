from pathlib import Path

import pytest

MODELS = Path(__file__).parents[2] / "instances" / "benchmark"


@pytest.fixture(scope="module")
def flattened(minizinc, tmp_path_factory):
    def flatten(model, *data):
        path = tmp_path_factory.mktemp("flat") / "model.fzn"
        minizinc("-c", MODELS / model, *data, "--fzn", path, "-O-")
        return path

    return flatten
