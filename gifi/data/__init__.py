"""From frames to codes: the codebook, discretization, missing values, chunks and partitions."""
