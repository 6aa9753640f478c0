"""Drives `services.planning`: when to plan, on which threads, and what is kept of each plan."""
