"""What runs a search: the request and its answer, the limits, the incumbent, and the scheduler."""
