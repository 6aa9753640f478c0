"""The operator's terminal: what it offers, what a tap reports, and the component that draws it."""
