"""What a request from the network passes before any route: its address, its id, rate limits, counts and the log."""
