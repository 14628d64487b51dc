"""Trains the network that sets the weights of planish's default method. See `docs/training.md`."""
