"""Where the files that ship with the package are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

DBT_PROJECT = _ROOT / "dbt_project"
PUBLISHED = DBT_PROJECT / "models" / "published" / "_published.yml"
MIGRATIONS = _ROOT / "migrations"
SQL = _ROOT / "sql"
RULES = _PACKAGE / "rules"
NUMERICS = _PACKAGE / "numerics"
