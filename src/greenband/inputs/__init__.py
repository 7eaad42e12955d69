"""Files to a Corridor: tables, scenarios and Synchro exports."""
