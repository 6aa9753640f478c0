"""The one model of every shop: machines, orders, calendars, the problem, the schedule and the objective terms."""
