"""Writing schedules as tables, and reading them back."""
