"""The evening's files for those who track an index. One position of the ledger always gives the same bytes."""

from indexledger.adapters.application.queries.client_files.file_set import FileSet, Manifest, client_files
from indexledger.adapters.application.queries.client_files.writing import FilesWritten, write_client_files

__all__ = ["FileSet", "FilesWritten", "Manifest", "client_files", "write_client_files"]
