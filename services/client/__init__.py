"""What the command line and the board use to talk to a service."""
