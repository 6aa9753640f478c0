"""Acting on the shop: the Act page's forms, the draft, an order's panel and the last actions."""
