"""Readings as they come from a port: the printed lines, their pace, and `record`."""
