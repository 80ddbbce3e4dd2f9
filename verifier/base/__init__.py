"""What every layer needs: errors, the time limit, and the shape of a result."""
