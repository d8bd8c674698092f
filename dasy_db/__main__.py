from dasy_db.cli import main

main()
