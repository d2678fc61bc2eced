"""Adds the C kernel to the build that pyproject.toml describes."""

from setuptools import setup

setup(cffi_modules=["csrc/build_binding.py:builder"])
