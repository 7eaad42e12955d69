"""One module a scheme: `plan(corridor, options) -> Plan`, with its `Options`."""
