"""What a problem has that a method can use, whatever the order, scale and sense of its rows."""
