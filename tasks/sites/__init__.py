"""Sites: what they are, and how users name them."""
