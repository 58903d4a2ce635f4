"""The formats in which aggregators harvest a repository: OpenAIRE, DataCite and ETD-MS."""
