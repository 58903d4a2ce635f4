"""Z39.50's messages, read and written by hand: a module for each service, with both its directions.

The numbers are the standard's tags. `tests/zserver/z3950.asn` names each, and the tests check the code against it.
"""
