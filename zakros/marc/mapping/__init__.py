"""From MARC 21's tags and subfields to named fields."""
