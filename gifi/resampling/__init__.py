"""Cross-validation, level comparison, bootstrap and permutation, all on the codes of one encoding."""
