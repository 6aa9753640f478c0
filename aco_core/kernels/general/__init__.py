"""The general engine, which plans any shop: it books operations, in the order of a list, into the first gap that their
machine, people and tools have, and anneals that list."""
