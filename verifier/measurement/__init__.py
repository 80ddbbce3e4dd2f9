"""What sensors read, and its errors."""
