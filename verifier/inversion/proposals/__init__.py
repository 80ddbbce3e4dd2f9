"""What only proposes. The proofs are true whatever these modules return, so a referee may skip them."""
