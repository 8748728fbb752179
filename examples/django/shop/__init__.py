"""A shop with nothing in it but sign-up."""
