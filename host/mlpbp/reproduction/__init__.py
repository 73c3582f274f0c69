"""The paper's XOR experiments, run again and set beside its figures."""

from mlpbp.reproduction.result import Reproduction, paper

__all__ = ["Reproduction", "paper"]
