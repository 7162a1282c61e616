"""What the system tests share. A helper or a case moves here when a second test file needs it."""
import pkgutil

import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__)))
