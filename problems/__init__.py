"""The kinds of problem that come with designopt."""
