"""Studies: policies compared on the same simulated days."""
