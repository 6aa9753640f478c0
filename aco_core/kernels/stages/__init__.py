"""The multi-stage colony: each operation has a priority and a hold flag, from which the timetable follows."""
