"""From the floor's state to a problem, and from that to a plan or a quote. Pure."""
