"""A problem as the arrays that the kernels read. `instance` builds them."""
