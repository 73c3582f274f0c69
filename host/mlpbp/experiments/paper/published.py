"""The paper's figures for XOR on an ATmega2560 at 16 MHz, as printed."""

CITATION = (
    "Guimarães and Fernandes, Real-time Neural Networks Implementation Proposal for "
    "Microcontrollers, arXiv 2006.05344"
)

# The paper's columns in its order, under our names: it numbers the BPMs from the output backwards.
MODULES = ("FFM-1", "FFM-2", "EM", "BPM-2", "BPM-1")

# Milliseconds per epoch, by the number of hidden neurons.
TIMES = {
    2: (0.59, 0.31, 0.06, 0.46, 1.30),
    4: (4.28, 0.61, 0.06, 0.66, 2.23),
    6: (6.21, 0.77, 0.06, 0.88, 3.22),
    8: (8.11, 1.00, 0.06, 1.11, 4.11),
    10: (10.50, 1.82, 0.06, 1.70, 6.14),
    12: (12.30, 2.02, 0.06, 1.91, 6.90),
    14: (14.50, 1.49, 0.06, 1.80, 7.06),
    16: (16.30, 1.72, 0.06, 2.03, 8.02),
    18: (18.60, 2.57, 0.06, 2.65, 10.60),
    20: (20.70, 2.71, 0.06, 2.47, 11.20),
    22: (22.60, 2.95, 0.06, 3.07, 12.40),
    24: (25.20, 3.15, 0.06, 3.36, 13.60),
    26: (27.30, 3.31, 0.06, 3.71, 14.70),
    28: (29.30, 3.51, 0.06, 3.95, 16.50),
    30: (30.90, 3.67, 0.06, 4.03, 16.20),
    32: (32.90, 3.76, 0.06, 3.83, 15.80),
    34: (34.60, 3.36, 0.06, 4.05, 16.70),
    36: (36.50, 4.22, 0.06, 4.82, 19.40),
    38: (38.50, 4.41, 0.06, 5.17, 21.80),
}
OFF_TREND = (2, "FFM-1")

# Its equations for those times: milliseconds per neuron, and at H=0.
LINES = {
    "FFM-1": (11.6, 20.52),
    "FFM-2": (1.22, 2.49),
    "BPM-2": (1.41, 2.72),
    "BPM-1": (6.03, 10.94),
}
FAR = 100  # the H to which it extends them

CURVES = (2, 20, 38)  # the H of its MSE curves
CONVERGENCE = (38, 80, 8.28)  # H, epochs and seconds
FLASH_BYTES = 6672
LARGEST = 38

DISAGREEMENTS = (
    "The paper's FFM-1 is the hidden layer, but its BPM-1 is the output layer. Here BPM-k is "
    "layer k, so its two BPM columns are swapped.",
    "At H=2 the paper's FFM-1 takes 0.59 ms. Its other rows take about 1 ms a neuron, and 8 "
    "sigmoids with the C library's exp take longer than that. The figure is kept as printed.",
    "The paper's equations for the times give about ten times what its own table does. "
    "Both are shown: the equations as printed, and lines fitted here to the table.",
    "The paper gives 69.88 ms at H=38 as both training and inference. By its table, that is a "
    "training epoch without EM: the whole epoch takes 69.94 ms, and inference of the 4 samples "
    "42.91 ms.",
    "The paper says that 80 epochs at H=38 take 8.28 s. By its table they take 5.60 s.",
    "The paper's feedforward equation has no bias, but its update equation has an input of -1 for "
    "one. Here both have it.",
)
