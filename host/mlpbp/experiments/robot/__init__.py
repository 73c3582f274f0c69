"""The paper's second experiment: a simulated two-wheeled robot, steered by a network."""
