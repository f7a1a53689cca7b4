"""`python -m gramsolve`."""

from gramsolve.cli import main

if __name__ == "__main__":
    main()
