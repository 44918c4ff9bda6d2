"""The providers of cross-products, and the loops that run on them. Nothing here knows pandas."""
