//! Result tables drawn as figures and a page.
