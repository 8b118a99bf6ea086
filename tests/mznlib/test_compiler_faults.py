"""Models that MiniZinc 2.6.4 miscompiles, with the library's remedy or the one that the manual gives."""

import pytest


@pytest.mark.parametrize("domain", ["int", "0..9"])
def test_an_optional_integer_that_is_required_to_occur_keeps_its_value(minizinc, tmp_path, domain):
    (tmp_path / "model.mzn").write_text(
        f"""var opt {domain}: x; var 0..2: y; constraint occurs(x) /\\ x > y /\\ x <= 2;
        output ["\\(x) \\(y) \\(card(dom(y)))"];"""
    )
    lines = minizinc("-a", tmp_path / "model.mzn").stdout.splitlines()
    assert sorted(line for line in lines if " " in line) == ["1 0 1", "2 0 1", "2 1 1"]


def test_inequalities_between_booleans_survive_without_chain_compression(minizinc, tmp_path):
    (tmp_path / "model.mzn").write_text(
        """var bool: p; var bool: q; var bool: r; var bool: s; output ["\\(p) \\(q)"];
        constraint 1 * s = 1 /\\ r - s + p = 0 /\\ p - q >= 0 /\\ p - q <= 0;"""
    )
    lines = minizinc("-a", "--no-chain-compression", tmp_path / "model.mzn").stdout.splitlines()
    assert sorted(line for line in lines if " " in line) == ["false false", "true true"]
