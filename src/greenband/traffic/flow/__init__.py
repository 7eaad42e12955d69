"""The cyclic flow-profile model: a street as compiled tables, and the kernels that run on them."""
