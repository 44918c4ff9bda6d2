"""Data files. Each format's library is imported only when a file of that format is met."""
