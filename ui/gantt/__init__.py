"""The Now page's Gantt chart, in which a planner works. `frontend/` has its source, and `static/` what is served."""
