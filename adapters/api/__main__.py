"""`python -m indexledger`."""

from indexledger.adapters.cli.main import main

if __name__ == "__main__":
    main()
