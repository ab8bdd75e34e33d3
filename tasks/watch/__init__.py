"""What needs attention, and telling the operator."""
