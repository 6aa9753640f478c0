"""Long jobs, which run in a process of their own."""
