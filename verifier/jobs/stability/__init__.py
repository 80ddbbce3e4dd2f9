"""How much error the counts tolerate, and what experiment keeps within it."""
