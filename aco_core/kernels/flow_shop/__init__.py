"""The colony for makespan in flow shops, where every order passes the same banks of equal machines in turn."""
