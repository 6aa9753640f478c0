"""The floor's state, and a handler for each type of event. Pure: no clock, disk or network."""
