"""The board's data: what the services publish, the table rows made from it, and the events sent back."""
