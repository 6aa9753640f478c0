"""What the board has heard from the services, and what it sends to them."""
