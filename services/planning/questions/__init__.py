"""Answers that change nothing: quotes, previews, and remedies for a late order."""
