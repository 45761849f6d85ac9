"""Lists the packages, because setuptools cannot find those of three folders that install under one name."""

from setuptools import find_packages, setup

FOLDERS = [name for name in find_packages() if name.split(".")[0] in ("adapters", "domain", "projections")]

setup(packages=[f"indexledger.{name}".replace(".adapters.api", "") for name in FOLDERS])
