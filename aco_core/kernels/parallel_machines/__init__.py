"""The engine for parallel machines, where each order has one operation and a plan is a sequence for each machine."""
