"""Stage 4: from tables or arrays to samples, which have inputs and labels."""
