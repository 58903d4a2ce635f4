"""What a record's fields mean: roles, types, links, rights, standard numbers and references."""
