//! Leaves out the copies of the kernels that a build for this machine alone would never run. Each is a large share of
//! the compile time. A release build has them all.
//!
//! A debug build takes AVX2 even where there is AVX-512. The tests so run what most laptops run, and the checks of the
//! release build cover the rest.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(without_avx512, without_avx2, without_sse2, unoptimised)");
    // Each call that is inlined then keeps its own temporaries, and a kernel would need megabytes of stack.
    if env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimised");
    }
    let native_only = env::var_os("CARGO_FEATURE_NATIVE_ONLY").is_some();
    let is_debug = env::var("PROFILE").is_ok_and(|profile| profile == "debug");
    if env::var("HOST") == env::var("TARGET") && (native_only || is_debug) {
        unused(native_only).iter().for_each(|set| println!("cargo::rustc-cfg=without_{set}"));
    }
}

#[cfg(target_arch = "x86_64")]
fn unused(native_only: bool) -> &'static [&'static str] {
    use std::arch::is_x86_feature_detected as has;
    // The AVX-512 kernels need the extensions of Ice Lake and Zen 4, which the first processors with AVX-512 lack.
    let avx512 = has!("avx512vbmi2") && has!("avx512bitalg") && has!("gfni") && has!("vaes");
    match (avx512, has!("avx2") && has!("fma"), native_only) {
        (true, _, true) => &["avx2", "sse2"],
        (false, true, true) => &["avx512", "sse2"],
        (_, true, false) => &["avx512"],
        (_, false, _) => &["avx512", "avx2"],
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn unused(_native_only: bool) -> &'static [&'static str] {
    &[]
}
