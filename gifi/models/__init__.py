"""The estimators: parameters in, engine called, results labelled."""
