"""``python -m mcdm_wsm`` is the ``mcdm-wsm`` command."""

from mcdm_wsm.cli import main

if __name__ == "__main__":
    main()
