"""The exports of DSpace and EPrints, with their files."""
