"""Stage 2: from a file of any kind to rows of cells."""
