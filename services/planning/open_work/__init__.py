"""From the floor's state to the problem of planning what is still open, at the speeds that the floor has shown."""
