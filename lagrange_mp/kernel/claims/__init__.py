"""What is proved about each quantity, from whatever evidence is offered."""
