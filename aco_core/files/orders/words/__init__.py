"""The words by which headers, statuses, priorities and units are recognised, in several languages."""
