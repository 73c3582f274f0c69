"""The NumPy network in float, and exact models of the chip's integer arithmetic."""
