"""Plans played through sampled futures: durations that drift, and orders that are yet to come."""
