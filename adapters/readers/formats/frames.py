"""pandas frames and Parquet files. Both become CSV, and take the same path as any other text."""

import io
from typing import TYPE_CHECKING, Any

from indexledger.adapters.extras import require_extra
from indexledger.adapters.readers import limits
from indexledger.adapters.readers.options import Upload
from indexledger.domain.errors import InvalidInputError

if TYPE_CHECKING:
    import pandas as pd


def frame_csv(data: "pd.DataFrame | pd.Series[Any]") -> str:
    """A missing value is a gap. The index is kept unless it only numbers the rows."""
    import pandas as pd

    frame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    if isinstance(data, pd.Series) and data.index.nlevels == 2 and data.index.names[1] is None and data.index.is_unique:
        # What `stack` made of a wide frame: nothing would say that its second level holds the names.
        frame = data.unstack()
    limits.require_size("The frame", *frame.shape)
    only_numbers = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    text: str = frame.to_csv(index=not only_numbers, lineterminator="\n")
    return text


def parquet_csv(file: Upload) -> str:
    require_extra("parquet", "pyarrow", "Reading Parquet")
    import pyarrow
    from pyarrow import parquet

    try:
        table = parquet.ParquetFile(io.BytesIO(file.content))
        about = table.metadata
        limits.require_size(file.name, about.num_rows, about.num_columns)
        if sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)) > limits.UNPACKED_BYTES:
            raise limits.past_limit(file.name, "bytes when unpacked", limits.UNPACKED_BYTES)
        return frame_csv(table.read().to_pandas(integer_object_nulls=True))
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InvalidInputError(f"{file.name} cannot be read as Parquet: {error}") from None
