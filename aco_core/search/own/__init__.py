"""Plans by a policy that a user wrote in Python: a rule that ranks the waiting work, or a whole planner."""
