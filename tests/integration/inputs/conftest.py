from tests.integration.inputs.desk import book  # noqa: F401
