"""The public functions, and the table of their options. Each command calls one of them."""
