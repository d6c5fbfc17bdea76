"""Network formats other than edge lists. Each reader gives a Listing."""
