"""Methods that keep the products of x and y as they are, and spell no price in digits first."""
