"""The search for a maximum clique of any graph."""
