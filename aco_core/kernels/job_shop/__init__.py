"""The engine for makespan in flexible job shops: chains of operations, with no calendars, setups or batches."""
