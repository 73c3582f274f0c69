"""The stages between a sensor and the network. umlp and the C library have the same ones."""
