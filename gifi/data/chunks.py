def is_source(X): return False
