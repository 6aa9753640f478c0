"""Judging plans on sampled futures of the floor."""
