"""A study's results beside those a paper prints, with a computed verdict on each claim."""
