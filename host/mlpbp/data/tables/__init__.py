"""Stage 3: from cells to a table, which has a header and columns of numbers or words."""
