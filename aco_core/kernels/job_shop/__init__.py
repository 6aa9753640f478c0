"""The colony for makespan in job shops: chains of operations, with no calendars, setups or batches."""
