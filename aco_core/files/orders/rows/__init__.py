"""Which rows belong to each order, and which are left out as closed or filtered."""
