"""What the formats share: text, tables, columns, numbers, times and units."""
