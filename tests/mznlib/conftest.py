import pytest

from fzn_multiset.driver.locations import portable_folder
from fzn_multiset.flatzinc.reader import read_file


@pytest.fixture
def gecode(minizinc):
    """Gecode with the portable library. Debian's own library for Gecode makes MiniZinc warn, so use std."""
    return lambda *args, **options: minizinc(
        "-G", "std", "-I", portable_folder(), *args, solver="gecode", **options
    )


@pytest.fixture(params=["minizinc", "gecode"], ids=["native", "portable"])
def each_solver(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def model_file(tmp_path):
    def write(text):
        path = tmp_path / "model.mzn"
        path.write_text(text if "include" in text else f'include "multiset.mzn";\n{text}\n')
        return path

    return write


@pytest.fixture
def compiled(minizinc, model_file):
    """The FlatZinc model that our solver would be given."""

    def compile_text(text):
        path = model_file(text)
        assert minizinc("-c", path).stderr == ""
        return read_file(str(path.with_suffix(".fzn")))

    return compile_text
