"""Which traces to take, and which are neighbours."""
