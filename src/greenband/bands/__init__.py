"""The building blocks of band models, and the one solver wrapper."""
