"""Reading the files that users write. Every fault is reported with its file and its line or key."""
