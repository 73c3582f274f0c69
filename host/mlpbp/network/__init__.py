"""The network and its arithmetic: in float, and bit for bit as the chips do it."""
