"""The journal in SQLite, with its snapshots and migrations."""
