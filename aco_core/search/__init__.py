"""The Python that steers the kernels: from a problem to tables, through rules and colonies, to a schedule."""
