"""`camplace.compare`: any methods on any cases, with the tables and tests that referees want."""
