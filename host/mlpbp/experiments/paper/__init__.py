"""The paper's XOR experiments, run again and set beside its figures."""
