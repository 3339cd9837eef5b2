"""What the compiled inner loops of the count and of nesting share."""
