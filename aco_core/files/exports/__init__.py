"""What is made from a plant's own export: a first shop, and the export again with the plan in it."""
