"""The built-in suites. A module beside a TOML file adds its study's own tables and figures to the report."""
