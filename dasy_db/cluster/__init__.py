"""A private PostGIS cluster in a folder, started on demand and stopped when unused."""

from dasy_db.cluster.cluster import Cluster

__all__ = ["Cluster"]
