"""The search for the most copies: starting layouts, and then one more item at a time."""
