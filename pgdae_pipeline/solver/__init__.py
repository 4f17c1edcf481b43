"""The methods: an instance goes in and a checked result comes out."""
