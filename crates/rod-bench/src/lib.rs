//! Scenarios run over rod models, into result tables.
