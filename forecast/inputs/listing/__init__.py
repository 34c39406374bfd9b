"""A vendor's inspection listing, in the product's own terms."""
