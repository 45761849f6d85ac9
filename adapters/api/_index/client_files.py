"""The files for those who track an index."""

from indexledger._index.handle import Handle


class ClientFiles(Handle):
    pass
