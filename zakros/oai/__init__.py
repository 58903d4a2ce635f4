"""OAI-PMH: provider and harvester."""
