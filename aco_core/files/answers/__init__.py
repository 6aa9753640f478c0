"""Saved answers: how to read each kind of export, kept beside the shop."""
