"""What only the methods use, and several of them share."""
