"""What a population needs, as rates by age and sex."""
