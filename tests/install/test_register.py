def test_minizinc_offers_the_solvers_own_flags(minizinc):
    assert "--reasoning" in minizinc("--help", "multiset").stdout
