"""The engine for makespan in hybrid flow shops: every order passes the same stages of identical machines."""
