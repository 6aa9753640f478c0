"""Questions about plans: why an order is late, and how two objective terms trade off."""
