"""The paper's two experiments: timing XOR, and steering a robot."""
