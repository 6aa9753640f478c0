"""The parallel-machine colony, for orders of one operation: each machine's sequence is a lane."""
