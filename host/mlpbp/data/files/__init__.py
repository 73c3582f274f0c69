"""Stage 1: from a path to files, each with the class that its name gives."""
