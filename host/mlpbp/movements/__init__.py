"""Signals over time: recording them, cutting them into samples, and listening to them."""
