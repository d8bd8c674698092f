"""The typed functions behind the commands. `dasy_db` exports them."""
