"""What the user states: sources, a configuration, a record of readings, and bounds on the rig."""
