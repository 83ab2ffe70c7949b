//! The tests that span the models. They are one binary, because linking is most of their cost.

mod actuators;
mod agreement;
mod circles;
mod closed_forms;
mod columns;
mod conservation;
mod contact;
mod faults;
mod invariance;
mod layering;
mod mechanics;
mod outside;
mod paths;
mod planning;
mod random;
mod reference;
mod rigs;
mod sensitivity;
mod support;
mod supports;
mod symmetric;
mod tracking;
