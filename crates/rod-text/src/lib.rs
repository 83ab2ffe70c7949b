//! Internal to rod: reading users' text files and writing results safely.
