"""What Lotwise would have saved on the plant's own past sales."""
