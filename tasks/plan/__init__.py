"""From options and the store to site jobs. Whatever can be refused is refused here."""
