"""One module a rule, each with `run(output, *inputs, **settings)`."""
