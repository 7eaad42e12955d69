"""A study: which schemes meet which streets, at what demands, over which seeds."""
