"""Boards, real and virtual: finding them, connecting, and putting things on them."""
