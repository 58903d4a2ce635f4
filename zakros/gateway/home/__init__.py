"""The pages that describe the library, to people and to crawlers."""
