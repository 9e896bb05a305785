"""Users' tables and layers, read into typed frames in m, mm and MPa."""
