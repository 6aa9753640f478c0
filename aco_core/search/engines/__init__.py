"""The Python side of each engine, what each supports, and the choice among them."""
