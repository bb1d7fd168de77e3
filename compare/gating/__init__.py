"""The accuracy gate for CI."""
