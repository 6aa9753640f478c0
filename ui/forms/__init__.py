"""The forms of the Act page. Each one sends ordinary events to the service."""
