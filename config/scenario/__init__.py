"""Reading scenario.yaml, with the scenarios that it extends."""
