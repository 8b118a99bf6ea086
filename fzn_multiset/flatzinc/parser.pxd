from fzn_multiset.flatzinc.builder cimport Builder
from fzn_multiset.flatzinc.scanner cimport Scanner
