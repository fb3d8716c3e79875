"""What all methods share: the state of a search, and the subsolver that a method works on."""
